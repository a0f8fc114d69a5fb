#!/bin/bash
# The overview, the real folders, patterns and hosts in the API, and who may see them.
. "${0%/*}/api.sh"

soon=$(date -u -d '+10 days' +%F)
policy <<END
network lab 127.9.0.0/16
user root
user alice name="Alice A"
user bob until=$soon
user gone disabled=yes
group ops user:root user:gone
grant admin / to group:ops
grant viewer / to anyone
resource /members inherit=no
grant viewer /members to authenticated
resource /members/lab inherit=no
grant viewer /members/lab to net:lab
grant viewer /members/lab/deep/leak to anyone until=$soon
resource /home inherit=no
grant owner glob:/home/{user} to authenticated
resource glob:/home/*/private inherit=no
deny * glob:/**/.git to anyone
grant editor /docs to user:bob until=2099-01-01
host wiki.example.org at /sites/wiki
grant owner /sites/wiki to user:alice
END
passwords root alice bob
server_files /{docs/old/.git,members/lab/deep/leak,home/{alice/{notes,private,.git},bob/diary}}/a.txt
mkdir -p "$WORK/wiki/pages" "$WORK/outside/secret"
ln -s "$WORK/outside" "$DOCROOT/docs/link"
server_conf <<'END'
AclConsole On
<VirtualHost *:@PORT@>
    ServerName 127.0.0.1
</VirtualHost>
<VirtualHost *:@PORT@>
    ServerName wiki.example.org
    DocumentRoot "@WORK@/wiki"
</VirtualHost>
END
server_php
gate_conf <<<'AclTicket On'
# shellcheck disable=SC2016 # PHP's variable
server_file /ticket.php '<?php echo $_SERVER["ACL_TICKET"];'
app=$(aclctl token create shop --application 2>/dev/null)
server_start
login root alice

api 200 root GET /overview
json_is '[.parts[] | select(.audience != "anyone") | "\(.path) \(.audience)"] | join(", ")' \
    '/home people, /members login, /members/lab network, /docs/old/.git nobody, /home/alice/.git nobody'
json_is '.parts[] | select(.path == "/members/lab/deep/leak") | .audience' anyone
json_is '.parts[] | select(.path == "/members/lab") | .networks[0]' lab
json_is '[.admins.items[] | "\(.subject) \(.via) \(.lacks_factor)"] | join(", ")' 'group:ops null false, user:root group:ops true'
json_is '[.ending.items[].subject] | sort | join(" ")' 'anyone user:bob'
json_is '"\(.without_factor.total) of \(.accounts), \(.complete)"' '3 of 3, true'
refused 403 forbidden alice GET /overview
api 401 - GET /overview
narrow=$(aclctl token create narrow --user root --path /docs 2>/dev/null)
refused 403 forbidden "$narrow" GET /overview

# folders WHO PARENT PATHS
folders() {
    api 200 "$1" GET "/folders?parent=$2"
    json_is '[.items[].path] | join(" ")' "$3"
}
folders root / '/docs /home /members /sites'
folders root /home/alice '/home/alice/.git /home/alice/notes /home/alice/private'
folders root /sites/wiki /sites/wiki/pages
folders root /docs/link ''
folders alice / '/home /sites'
folders alice /home /home/alice
folders alice /home/alice /home/alice/notes
folders alice /home/bob ''
folders alice /docs ''
folders "$narrow" /home ''
api 401 - GET '/folders?parent=/'
api 400 root GET '/folders?parent=/..'
api 200 root GET '/folders?parent=/&limit=3'
api 200 root GET "/folders?parent=/&after=$(json .next)"
json_is '[.items[].path] | join(" ")' /sites

# Patterns
api 201 root POST /grants '{"resource":"glob:/members/*.pdf","subject":"anyone","role":"viewer"}'
expect 404 GET /members/a.pdf
api 204 root PUT '/deny?resource=glob:/**/a.*&subject=anyone&action=view'
expect 403 GET /members/a.pdf
api 204 root DELETE '/deny?resource=glob:/**/a.*&subject=anyone&action=view'
api 204 root PATCH '/resource?path=glob:/docs/*' '{"inherit":false}'
expect 401 GET /docs/old/
api 200 root GET '/resource?path=glob:/docs/*'
json_is .inherit false
api 204 root DELETE '/resource?path=glob:/docs/*'
api 200 root GET '/patterns?q=pdf'
json_is '[.items[].pattern] | join(" ")' 'glob:/members/*.pdf'
refused 403 forbidden alice GET /patterns
refused 403 forbidden alice POST /grants '{"resource":"glob:/home/alice/*","subject":"user:bob","role":"viewer"}'
refused 403 forbidden "$narrow" POST /grants '{"resource":"glob:/docs/*","subject":"user:bob","role":"viewer"}'
api 404 alice GET '/resource?path=glob:/home/*/private'
api 400 root POST /links '{"resource":"glob:/docs/*"}'

# An application's row has no files for a pattern's deny to match.
request as=alice GET /ticket.php
ticket="Visitor-Ticket: $BODY"
api 201 "$app" POST /resources '{"path":"/home/alice/row"}' -H "$ticket"
api 204 "$app" DELETE '/resources?path=/home/alice/row' '' -H "$ticket"

# Hosts
api 200 - GET /me '' --header 'Host: wiki.example.org'
json_is .root /sites/wiki
api 201 alice POST /links '{"resource":"/sites/wiki/pages"}'
like "$(json .url)" "^http://wiki.example.org:$PORT/_acl/" 'a link names the host that serves its path'
json_is .credential.target /pages
api 200 root GET '/links?within=/'
json_is '"\(.items[].path) \(.next)"' '/sites/wiki/pages null'
refused 403 forbidden alice GET '/links?within=/'
api 200 root GET '/explain?action=GET&path=/pages&host=wiki.example.org'
json_is .resource /sites/wiki/pages

# The answers of both descriptions.
jq --slurp '.[0].paths += .[1].paths | .[0]' "$ROOT"/mod_acl/web/openapi{,-more}.json | sed 's/"openapi.json#/"#/' >"$WORK/both.json"
exits 0 php "$ROOT/tests/api/conform.php" "$WORK/both.json" "$WORK/exchanges"
is "$OUT$ERR" '' 'every answer is as described'

done_testing
