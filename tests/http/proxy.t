#!/bin/bash
# A proxied backend learns who asks, and no client has a say in that.
# variants: event prefork event-tls
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

site_policy <<END
$(closed /app/secret /raw/secret /servlet/café /rewritten/secret)
END
server_new backend event-bare
server_php
echo_at /index.php
server_conf <<<$'FallbackResource /index.php\n<Files index.php>\nCGIPassAuth On\n</Files>'
server_start
backend=$URL

server_use main
server_modules proxy proxy_http rewrite
mkdir "$DOCROOT/rewritten"
server_conf <<END
ProxyPass /app/ $backend/
ProxyPass /quiet/ $backend/
ProxyPass /raw/ $backend/ nocanon
ProxyPass /servlet/ $backend/ mapping=servlet
ProxyPass /_acl/ $backend/
AclIdentityHeaders On
<Location /quiet>
    AclIdentityHeaders Off
</Location>
<Directory "@DOCROOT@/rewritten">
    RewriteEngine On
    RewriteRule (.*) $backend/\$1 [P]
</Directory>
END
server_start
login alice bob

told='[.headers | to_entries | sort_by(.key)[] | select(.key | test("^x.?acl")).value]'
forged=(-H 'X-Acl-User: root' -H 'X_Acl_Groups: admins' -H 'x-acl-ticket: 1')
expect 200 as=alice GET '/app/secret/a%20b' "${forged[@]}"
json_is "$told" '["view","user","staff","","/app/secret/a%20b","alice"]'
json_is .headers.cookie null
header_is Cache-Control private
expect 200 GET /app/open "${forged[@]}"
json_is "$told" '["view","visitor","","","/app/open"]'
expect 200 as=alice GET /quiet/x "${forged[@]}"
json_is "$told" '[]'
expect 200 as=alice GET /app/x --http1.1 -H 'Connection: X-Acl-User, x-acl-class, X-Hop' -H 'X-Hop: 1'
json_is '.headers | [.["x-acl-user"], .["x-acl-class"], .["x-hop"]]' '["alice","user",null]'

note 'a token is for the gate alone'
token=$(aclctl token create backup --user alice --json | jq -r .secret)
expect 200 GET /app/secret -H "Authorization: Bearer $token"
json_is '.headers | [.["x-acl-user"], .authorization]' '["alice",null]'

expect 200 as=alice GET /app/secret -H 'Authorization: Bearer mine'
json_is .headers.authorization 'Bearer mine'

note 'paths that the backend reads in its own way'
only_alice /app/secret alice
only_alice '/app/secret;jsessionid=1' alice
expect 403 as=bob GET '/app/open/..;/secret'
expect 200 as=bob GET /raw/open
expect 403 as=bob GET /raw/secret/../open
expect 403 as=bob GET /raw/secret/%2E%2e/open
expect 200 as=bob GET /servlet/th%C3%A9
only_alice /servlet/caf%C3%A9 alice
only_alice /rewritten/secret alice

done_testing
