#!/bin/bash
# What the API refuses, and with which code.
. "${0%/*}/api.sh"

policy <<'END'
role auditor see_all
sees see_all view
sees share view
user root
user alice
user bob
user eve
grant admin / to user:root
grant owner /docs to user:alice
grant viewer /docs to user:bob
grant auditor /docs to user:eve
grant owner /secret to user:root
grant viewer /open to anyone
END
passwords root alice bob eve
app=$(aclctl token create shop --application --path /docs 2>/dev/null)
token=$(aclctl token create script --user root 2>/dev/null)
narrow=$(aclctl token create reader --user alice --actions view 2>/dev/null)
server_php
server_conf console <<<'AclConsole On'
gate_conf <<<'AclTicket On'
# shellcheck disable=SC2016 # PHP's variable
server_file /open/ticket.php '<?php echo $_SERVER["ACL_TICKET"];'
server_start
login root alice bob eve

grant='{"resource":"/docs/a","subject":"user:eve","role":"viewer"}'
operations() {
    jq -r '.paths | to_entries[] | .key as $path | .value | to_entries[] | select(.value | '"$1"')
        | "\(.key | ascii_upcase) \($path)"' "$ROOT/mod_acl/web/openapi.json"
}

# statuses FILTER CURL-OPTION...: the distinct answers to the operations that FILTER selects.
statuses() {
    local method path options=()
    while read -r method path; do
        options+=(--next --silent --noproxy '*' --write-out ' %{http_code}\n' "${@:2}" --request "$method" "$URL$API$path")
    done < <(operations "$1")
    curl --disable "${options[@]:1}" | sed -E 's/.*"code":"([a-z_]+)".* ([0-9]+)$/\2 \1/' | sort -u
}

# Who may call at all
is "$(statuses '."x-access" | test("login|person|recent")')" '401 login_required' 'a visitor gets only the questions'
is "$(statuses '."x-access" | test("person|recent|application")' -H "Authorization: Bearer $token")" '403 forbidden' \
    "an admin's token reaches no account or credential"
refused 401 login_required "${token}x" GET /me
header_is WWW-Authenticate Bearer
api 201 "$token" POST /grants '{"resource":"/docs/t","subject":"user:bob","role":"editor"}'
refused 403 forbidden "$token" POST /grants '{"resource":"/","subject":"user:bob","role":"admin"}'
refused 403 forbidden "$narrow" POST /grants "$grant"

# Other sites' pages
refused 403 cross_site alice POST /grants "$grant" -H 'Origin: http://other.example'
refused 403 cross_site alice POST /grants "$grant" -H 'Origin: null'
refused 403 cross_site alice POST /grants "$grant" -H 'Sec-Fetch-Site: same-site'
refused 403 cross_site root DELETE '/user?user=eve' '' -H 'Sec-Fetch-Site: cross-site' -H "Origin: $URL"
refused 415 unsupported_type alice POST /grants '' -H 'Content-Type: text/plain' --data "$grant"
api 200 root GET '/grants?resource=/docs/a&subject=user:eve&role=viewer'
json_is .items '[]'
api 201 alice POST /grants "$grant" -H "Origin: $URL" -H 'Sec-Fetch-Site: same-origin'
id=$(json .id)

# Unseen is 404, seen but fixed is 403
refused 404 not_found bob GET "/grant?id=$id"
refused 404 not_found bob DELETE "/grant?id=$id"
api 200 eve GET "/grant?id=$id"
refused 403 forbidden eve DELETE "/grant?id=$id"
refused 404 not_found alice GET '/resource?path=/secret'
refused 404 not_found alice POST /grants '{"resource":"/secret","subject":"user:eve","role":"viewer"}'
refused 403 forbidden bob POST /grants "$grant"
refused 404 not_found alice POST /links '{"resource":"/secret"}'
refused 403 forbidden bob POST /links '{"resource":"/docs"}'
refused 403 forbidden bob GET '/links?resource=/docs'
api 200 alice GET '/grants?resource=/docs&role=owner'
refused 409 conflict alice DELETE "/grant?id=$(json '.items[0].id')"
for path in /users /sessions /tokens '/tokens?application=true' /audit /audit.csv /audit/credentials /denies \
    '/explain?action=view&path=/docs'; do
    refused 403 forbidden alice GET "$path"
done
refused 403 forbidden alice POST /tokens '{"name":"x","application":true}'
refused 403 forbidden alice POST /tokens '{"name":"x","mfa":true}'
request as=alice POST "$API/user/invitation?user=bob"
like "$STATUS" '^40[34]$' 'an owner cannot reset a password'
api 200 root GET '/sessions?user=bob'
id=$(json '.items[0].id')
refused 404 not_found alice DELETE "/session?id=$id"
refused 404 not_found root DELETE "/link?id=$id"
api 201 root POST /links '{"resource":"/docs/a"}'
id=$(json .credential.id)
refused 404 not_found bob DELETE "/link?id=$id"
api 204 alice DELETE "/link?id=$id"

# Applications
request as=alice GET /open/ticket.php
ticket="Visitor-Ticket: $BODY"
refused 403 forbidden alice POST /resources '{"path":"/docs/row"}'
refused 403 forbidden alice POST /resources '{"path":"/docs/row"}' -H "$ticket"
refused 403 forbidden - GET /me '' -H "$ticket"
refused 401 login_required "$app" GET /me
refused 401 login_required "$app" GET /me '' -H "${ticket:0:30}AAAAAA${ticket:36}"
refused 403 forbidden "$app" POST /grants "$grant" -H "$ticket"
api 200 "$app" POST /check '{"checks":[{"action":"edit","path":"/docs"},{"action":"view","path":"/open"}]}' -H "$ticket"
json_is .allowed '[true,false]'
api 201 "$app" POST /resources '{"path":"/docs/row"}' -H "$ticket"
refused 409 conflict "$app" POST /resources '{"path":"/docs/row"}' -H "$ticket"
refused 403 forbidden alice DELETE '/resources?path=/docs/row'
refused 403 forbidden "$app" DELETE '/resources?path=/open' '' -H "$ticket"

# Bad input
invalid() {
    refused 400 invalid root "${@:2}"
    has "$(json .error.message)" "$1" "the message says: $1"
}
invalid 'unknown field "rol"' POST /grants '{"resource":"/a","subject":"user:eve","rol":"viewer"}'
invalid '"role" is missing' POST /grants '{"resource":"/a","subject":"user:eve"}'
invalid 'role: must be of type string, not null' POST /grants '{"resource":"/a","subject":"user:eve","role":null}'
invalid 'end: ' POST /grants '{"resource":"/a","subject":"user:eve","role":"viewer","end":"03/04/2090"}'
invalid 'checks: item 0: path: ' POST /check '{"checks":[{"action":"view","path":"/a/../b"}]}'
invalid 'is a method' POST /check '{"checks":[{"action":"GET","path":"/a"}]}'
invalid 'at most 1000 items' POST /check "$(jq -nc '{checks: [range(1001) | {action: "view", path: "/"}]}')"
invalid 'duplicate' POST /groups '{"group":"a","group":"b"}'
invalid 'not valid JSON' POST /groups '{"group":"a\u0000b"}'
invalid 'must be a JSON object' POST /groups '[]'
invalid 'unknown field' DELETE '/user?user=eve' '{"user":"bob"}'
invalid 'not valid JSON' POST /account/login '{"password":hunter}'
body_lacks hunter
invalid 'unknown parameter "Limit"' GET '/users?Limit=1'
invalid 'limit: must be at most 1000' GET '/users?limit=1001'
invalid 'id: must be of type integer' GET '/grant?id=1x'
invalid '"user" is missing' GET '/user?user='
invalid 'UTF-8' GET '/users?q=%FF'
invalid 'after: ' GET '/sessions?after=x'
refused 404 not_found root GET /nothing
refused 405 method_not_allowed root POST /me
header_is Allow GET
head -c 1100000 /dev/zero >"$WORK/large"
expect 413 as=root POST "$API/check" --json "@$WORK/large"

# Names stay text in spreadsheets
api 201 root POST /users '{"user":"=1+1","name":"a;@b \"c\""}'
aclctl --as '=1+1' token create x --user '=1+1' &>/dev/null
aclctl grant owner /sheet to 'user:=1+1' >/dev/null
aclctl --as '=1+1' grant viewer /sheet to user:bob >/dev/null
api 200 root GET /audit.csv
header_has Content-Disposition attachment
body_has "\"'=1+1"
body_has "a;'@b"
unlike "$BODY" '(,"|;)[=+@-]' 'no cell starts a formula'

# An old login
server_conf console <<<$'AclConsole On\nAclRecentLogin 1'
server_restart
is_stale() {
    request as=root GET "$API/me"
    [[ $(json .recent) == false ]]
}
wait_for is_stale
is "$(statuses '."x-access" == "recent"' -b "$WORK/root.jar")" '403 recent_login_required' 'an old login changes no account'
refused 403 recent_login_required root POST /grants '{"resource":"/","subject":"user:eve","role":"admin"}'
exits 1 aclctl check view /secret user=eve
api 201 root POST /grants '{"resource":"/secret","subject":"user:bob","role":"viewer"}'
refused 403 wrong_credentials root POST /account/login '{"password":"not the password"}'

# Without the console
server_conf console <<<''
server_restart
is "$(statuses '."x-without-console" | not' -b "$WORK/root.jar")" '404 console_off' 'nothing but the questions is served'
api 200 alice GET /me
json_is .console false
api 200 "$app" GET '/list?action=edit' '' -H "$ticket"
body_has /docs/row
request as=alice POST /_acl/logout
refused 401 login_required "$app" GET '/list?action=edit' '' -H "$ticket"

answers_conform
done_testing
