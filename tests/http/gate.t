#!/bin/bash
# Who gets what, and what the application is told of them.
# variants: event event-directory prefork prefork-directory worker event-tls
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

policy <<'END'
network campus 127.1.0.0/16
network lab 127.1.2.0/24
user alice
user bob
user Root
user gone
group staff user:alice
group everyone group:staff user:bob
role downloader download
grant admin / to user:root
grant member /echo.php to anyone
grant viewer /public to anyone
grant viewer /members to authenticated
grant viewer /campus to net:campus
grant viewer /staff to group:staff
grant viewer /dl to user:bob
grant downloader /dl to user:alice
grant viewer /both to group:staff
grant viewer /either to group:staff
deny view /public/withdrawn.txt to anyone
END
passwords alice bob root gone
server_php
server_files /{public,members,campus,staff,admin,dl,both,either}/a.txt /public/withdrawn.txt
echo_at /public/form.php /either/echo.php
server_conf <<'END'
<Files echo.php>
    CGIPassAuth On
</Files>
<Location /dl>
    Require acl download
</Location>
<Location /both>
    <RequireAll>
        Require ip 127.9.0.0/16
        Require acl
    </RequireAll>
</Location>
<Location /either>
    AclMandatory Off
    <RequireAny>
        Require acl
        Require ip 127.9.0.0/16
    </RequireAny>
</Location>
END
server_start
login alice bob root gone

# row WHO STATUS...: the answers for the five parts of the site.
row() {
    local who=$1 part
    for part in public members campus staff admin; do
        shift
        expect "$1" "$who" GET "/$part/a.txt"
    done
}
row from=127.0.0.1 200 401 401 401 401
row from=127.1.9.9 200 401 200 401 401
row as=bob 200 200 403 403 403
row as=alice 200 200 403 200 403
row as=root 200 200 200 200 200
expect 200 as=alice from=127.1.9.9 GET /campus/a.txt
expect 200 basic=alice GET /staff/a.txt
expect 401 basic=alice:wrong GET /staff/a.txt
expect 401 GET /staff/no-such-file

note 'no login helps against a deny to anyone'
browse 403 GET /public/withdrawn.txt
expect 403 as=root GET /public/withdrawn.txt

note 'methods'
expect 200 HEAD /public/a.txt
expect 401 HEAD /staff/a.txt
expect 403 as=bob POST /public/form.php -d x=1
expect 403 as=bob DELETE /public/form.php
expect 403 as=bob PUT /public/form.php -d x
expect 403 as=root BREW /public/form.php
expect 403 as=root get /public/form.php

note 'Require acl ACTION, RequireAll and RequireAny'
expect 200 as=alice GET /dl/a.txt
expect 403 as=bob GET /dl/a.txt
expect 200 as=alice from=127.9.0.1 GET /both/a.txt
expect 403 as=alice GET /both/a.txt
expect 403 as=bob from=127.9.0.1 GET /both/a.txt
expect 200 as=alice GET /either/a.txt
expect 403 as=bob GET /either/a.txt
expect 200 as=bob from=127.9.0.1 GET /either/echo.php
json_is '.server | [.REMOTE_USER, .ACL_ACTION]' '["bob",null]'

note 'variables'
facts='.server | [.REMOTE_USER, .ACL_CLASS, .ACL_GROUPS, .ACL_NETWORKS, .ACL_RESOURCE, .ACL_ACTION]'
expect 200 GET /echo.php -H 'ACL_CLASS: admin' -H 'Acl-Groups: staff' -H 'Remote-User: root'
json_is "$facts" '[null,"visitor","","","/echo.php","view"]'
header_is Set-Cookie ''
request from=127.1.2.3 GET /echo.php
json_is "$facts" '[null,"network","","campus,lab","/echo.php","view"]'
request as=alice from=127.1.9.9 GET /echo.php
json_is "$facts" '["alice","user","everyone,staff","campus","/echo.php","view"]'
request as=root GET /echo.php
json_is "$facts" '["Root","admin","","","/echo.php","view"]'
expect 200 basic=root:wrong GET /echo.php
json_is "$facts" '[null,"visitor","","","/echo.php","view"]'
policy disabled <<<'user gone disabled=yes'
request as=gone GET /echo.php
json_is "$facts" '[null,"visitor","","","/echo.php","view"]'

note "the application's own cookies and credentials pass, and the session does not"
session=$(session_cookie alice)
request GET /echo.php -H "Cookie: a=1; $session; b=2,3" -H 'Authorization: Bearer mine'
json_is '[.server.REMOTE_USER, .headers.cookie, .headers.authorization]' '["alice","a=1; b=2,3","Bearer mine"]'
request GET /echo.php -H 'Cookie: a=1' -H "Cookie: $session"
json_is '[.server.REMOTE_USER, .headers.cookie]' '["alice","a=1"]'
request GET /echo.php -H "Cookie: $session"
json_is '[.server.REMOTE_USER, .headers.cookie]' '["alice",null]'
request GET /echo.php -H "Cookie: $session" -H "Cookie: $(session_cookie bob)"
json_is '[.server.REMOTE_USER, .headers.cookie]' '[null,null]'
for comma in ',' ', '; do
    request GET /echo.php -H "Cookie: pref=1$comma$session"
    json_is .server.REMOTE_USER null
    request GET /echo.php -H "Cookie: pref=1$comma${session%%=*}=junk; $session"
    json_is '[.server.REMOTE_USER, .headers.cookie]' "[\"alice\",\"pref=1$comma${session%%=*}=junk\"]"
done
request TRACE / -H "Cookie: $session"
body_lacks "${session#*=}"

note 'identity headers from a client'
request GET /echo.php -H 'X-Acl-User: root' -H 'x_acl_groups: staff' -H 'X.ACL.Class: admin' -H 'X-Other: 1'
json_is '[.headers | keys[] | select(startswith("x"))]' '["x-other"]'

done_testing
