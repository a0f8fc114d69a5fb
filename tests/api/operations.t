#!/bin/bash
# Every operation of the description does its work, and answers as described.
. "${0%/*}/api.sh"

policy <<'END'
network lab 127.9.0.0/16
status draft final
type report creator=owner
user root
user alice name="Alice A" email=alice@example.org
user bob name="Bob B"
group staff user:bob
grant admin / to user:root
resource /docs type=report status=draft
resource /docs/a
resource /docs/b
grant owner /docs to user:alice
grant viewer /open to anyone
END
passwords root alice bob
app=$(aclctl token create shop --application --path /docs 2>/dev/null)
server_php
server_conf <<<'AclConsole On'
gate_conf <<<'AclTicket On'
server_files /docs/a
# shellcheck disable=SC2016 # PHP's variable
server_file /open/ticket.php '<?php echo $_SERVER["ACL_TICKET"];'
server_start
login root alice bob

# Questions
api 200 - GET /openapi.json
ok 'the description is the file' cmp "$WORK/body" "$ROOT/mod_acl/web/openapi.json"
api 200 - GET /me
json_is '[.user, .proof, .powers.admin]' '[null,"none",false]'
api 200 alice GET /me
json_is '[.name, .recent, .has_password, .powers.perimeters]' '["Alice A",true,true,["/docs"]]'
api 200 alice POST /check '{"checks":[{"action":"edit","path":"/docs/x"},{"action":"edit","path":"/open"},{"action":"grant:Viewer","path":"/docs"}]}'
json_is .allowed '[true,false,true]'
api 200 alice GET '/list?action=edit&limit=2'
json_is '[.items, .unregistered]' '[["/docs","/docs/a"],false]'
api 200 alice GET "/list?action=edit&limit=2&after=$(json .next)"
json_is '[.items, .next]' '[["/docs/b"],null]'
api 200 root GET '/explain?action=GET&path=/docs/a&user=alice&ip=127.9.0.1&at=2040-01-01&mfa=true'
json_is '[.allowed, .resource, .action]' '[true,"/docs/a","view"]'
body_has owner

# Resources
api 200 alice GET '/resources?parent=/docs'
json_is '[.items[].path]' '["/docs/a","/docs/b"]'
api 200 root GET '/resources?q=DOCS/B'
json_is '[.items[].path]' '["/docs/b"]'
api 204 alice PATCH '/resource?path=/docs/a' '{"status":"final"}'
api 200 alice GET '/resource?path=/docs/a'
json_is '[.status, .type, .may_share]' '["final","report",true]'
api 204 alice PATCH '/resource?path=/docs/a' '{"status":null}'
api 204 alice PATCH '/resource?path=/docs/50%2525+é' '{"links":["/docs/b"]}'
api 200 alice GET '/resource?path=/docs/50%2525+é'
json_is '[.path, .registered, .links]' '["/docs/50%25 é",true,["/docs/b"]]'
api 204 alice DELETE '/resource?path=/docs/50%2525+é'
request as=alice GET /open/ticket.php
ticket="Visitor-Ticket: $BODY"
api 201 "$app" POST /resources '{"path":"/docs/new","owner":"user:Bob"}' -H "$ticket"
exits 0 aclctl check share /docs/new user=bob
api 201 "$app" POST /resources '{"path":"/docs/brief","owner":"user:bob"}' -H "$ticket"
api 204 "$app" DELETE '/resources?path=/docs/brief' '' -H "$ticket"
exits 1 aclctl check share /docs/brief user=bob

# Access
api 200 alice GET '/subjects?q=bo'
json_is '.items[0]' '{"subject":"user:bob","name":"Bob B"}'
expect 403 as=bob GET /docs/a
api 201 alice POST /grants '{"resource":"/docs/a","subject":"group:Staff","role":"Viewer","end":"2090-01-31"}'
json_is '[.state, .end]' '["running","2090-02-01T00:00:00Z"]'
grant=$(json .id)
expect 200 as=bob GET /docs/a
api 200 alice GET '/grants?resource=/docs/a'
json_is '[.items[] | [.role, .inherited]][:2]' '[["viewer",false],["owner",true]]'
api 200 alice PATCH "/grant?id=$grant" '{"role":"editor","end":null}'
grant=$(json .id)
api 200 alice GET "/grant?id=$grant"
json_is '[.role, .end]' '["editor",null]'
api 204 root PUT '/deny?resource=/docs&subject=user:bob&action=view'
expect 403 as=bob GET /docs/a
api 200 root GET /denies
json_is '[.items[].subject]' '["user:bob"]'
api 200 root GET '/resource?path=/docs/a'
api 204 root DELETE '/deny?resource=/docs&subject=user:bob&action=view'
expect 200 as=bob GET /docs/a
api 204 alice DELETE "/grant?id=$grant"
change=$(header Acl-Change)
expect 403 as=bob GET /docs/a

# History
api 200 root GET "/audit?change=$change"
json_is '[.items[] | [.actor, .about, .action]]' '[["alice","/docs/a","changed"]]'
api 200 root GET "/audit?before_change=$change&limit=1"
json_is '[.items[] | [.kind, .action]]' '[["deny","removed"]]'
api 204 root POST /audit/undo "{\"change\":$change}"
expect 200 as=bob GET /docs/a
api 200 root GET '/audit.csv?actor=alice'
body_has '"alice","127.0.0.1"'

# Share links
api 201 alice POST /links '{"resource":"/docs/a","name":"For review"}'
link=$(json .credential.id)
url=$(json .url)
expect 303 as=guest GET "${url#"$URL"}"
expect 200 as=guest GET /docs/a
api 200 alice GET '/links?resource=/docs/a'
json_is '[.items[].name]' '["For review"]'
api 204 alice DELETE "/link?id=$link"
expect 401 as=guest GET /docs/a

# People
api 201 root POST /users '{"user":"Dan","name":"Dan D","until":"2090-01-01"}'
json_is '[.user, .has_password]' '["Dan",false]'
api 204 root PATCH '/user?user=dan' '{"email":"dan@example.org","until":null,"disabled":false}'
api 200 root GET '/user?user=dan'
json_is '[.name, .email, .until]' '["Dan D","dan@example.org",null]'
api 200 root GET '/users?limit=3'
api 200 root GET "/users?limit=3&after=$(json .next)"
json_is '[.items[].user]' '["root"]'
api 201 root POST '/user/invitation?user=dan'
url=$(json .url)
expect 200 GET "${url#"$URL"}"
api 201 root POST /groups '{"group":"Guests"}'
api 204 root PUT '/member?group=guests&subject=user:dan'
api 200 root GET '/members?group=guests'
json_is '[.items[].subject]' '["user:dan"]'
api 204 root DELETE '/member?group=guests&subject=user:dan'
api 200 root GET '/group?group=guests'
api 204 root DELETE '/group?group=guests'
api 200 root GET /groups
json_is '[.items[].group]' '["staff"]'
api 204 alice PUT '/colleague?subject=user:dan' '{"role":"editor"}'
exits 0 aclctl check edit /docs user=dan
api 200 alice GET /colleagues
json_is '[.items[].role]' '["editor"]'
api 200 alice GET '/grants?resource=/docs'
api 204 alice DELETE '/colleague?subject=user:dan'
exits 1 aclctl check edit /docs user=dan
api 204 root DELETE '/user?user=dan'
api 404 root GET '/user?user=dan'

# Definitions
api 204 root PUT '/role?name=curator' '{"rights":["view","publish@below"]}'
api 200 alice GET /roles
json_is '.items[-1] | [.name, .rights]' '["curator",["view","publish@below"]]'
api 204 root DELETE '/role?name=curator'
api 204 root PUT '/network?name=home' '{"ranges":["127.8.0.0/16"]}'
api 200 root GET /networks
json_is '[.items[].name] | sort' '["home","lab"]'
api 204 root DELETE '/network?name=home'
api 204 root PATCH '/type?name=row' '{"secured":false,"creator":"editor","defaults":[{"role":"viewer","subject":"group:staff"}]}'
api 204 root PATCH '/type?name=row' '{"creator":null}'
api 200 root GET /types
json_is '.items[] | select(.name == "row") | [.secured, .creator, .defaults[].role]' '[false,null,"viewer"]'
api 204 root DELETE '/type?name=row'

# Credentials
api 201 alice POST /tokens '{"name":"backup","path":"/docs/a","actions":["view"]}'
token=$(json .secret)
id=$(json .credential.id)
expect 200 GET /docs/a -H "Authorization: Bearer $token"
api 200 alice GET '/tokens?user=alice'
json_is '[.items[].actions]' '[["view"]]'
body_lacks "$token"
api 204 alice DELETE "/token?id=$id"
expect 401 GET /docs/a -H "Authorization: Bearer $token"
api 201 root POST /tokens '{"name":"wiki","application":true}'
api 200 root GET '/tokens?application=true'
json_is '[.items[].name] | sort' '["shop","wiki"]'
api 200 root GET '/sessions?limit=2'
first=$(json '[.items[].user]')
api 200 root GET "/sessions?limit=2&after=$(json .next)"
json_is "[.items[].user] + $first | sort" '["alice","bob","root"]'
api 200 bob GET '/sessions?user=bob'
json_is '[.items[].current]' '[true]'
api 204 root DELETE "/session?id=$(json '.items[0].id')"
api 401 bob GET '/sessions?user=bob'
api 200 alice GET '/audit/credentials?user=alice&limit=1'
api 200 alice GET "/audit/credentials?user=alice&after=$(json .next)"
body_has backup

# One's own account
new=another-Vexed-tapir-88-quill
api 204 alice PUT /account/password "{\"old_password\":\"$PASSWORD\",\"new_password\":\"$new\"}"
expect 401 basic=alice GET /docs/a
api 200 alice POST /account/factor
secret=$(json .secret)
api 200 alice PUT /account/factor "{\"secret\":\"$secret\",\"code\":\"$(oathtool --totp -b "$secret")\"}"
code=$(json '.recovery_codes[0]')
codes=$(json '.recovery_codes | length')
refused 403 code_required alice POST /account/login "{\"password\":\"$new\"}"
api 204 alice POST /account/login "{\"password\":\"$new\",\"code\":\"$code\"}"
api 200 alice GET /me
json_is '[.mfa, .recovery_codes_left]' "[true,$((codes - 1))]"
api 204 alice DELETE /account/factor
api 200 alice POST /account/factor
secret=$(json .secret)
api 200 alice PUT /account/factor "{\"secret\":\"$secret\",\"code\":\"$(oathtool --totp -b "$secret")\"}"
api 204 root DELETE '/user/factor?user=alice'
api 200 root GET '/user?user=alice'
json_is .has_factor false

answers_conform --complete

printf '%s\0' GET /me 200 'Content-Type: application/json' '{"user":7}' GET /extra 200 '' '' >"$WORK/wrong"
run php "$ROOT/tests/api/conform.php" "$ROOT/mod_acl/web/openapi.json" "$WORK/wrong" --complete
has "$OUT" 'user: Integer value found' 'the validator notices a wrong type'
has "$OUT" 'GET /extra 200: this answer is not described' 'and a route that is not described'
has "$OUT" 'listUsers never succeeded' 'and an operation that was not tried'

done_testing
