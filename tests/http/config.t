#!/bin/bash
# `apachectl -t` catches what it can, and each host has its own settings.
# variants: event-ungated
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

site_policy </dev/null
first=$ACL_STORE
exits 0 server_check

# rejects TEXT CONFIGURATION
rejects() {
    server_conf trial <<<"$2"
    run server_check
    is "$EXIT" 1 "$2 is refused"
    has "$ERR" "$1" 'with the cause'
}
echo '{{#error}} never closed' >"$WORK/broken.html"
rejects nowhere.db 'AclStore "@WORK@/nowhere.db"'
rejects 'document root' 'AclStore "@DOCROOT@/site.db"'
rejects broken.html 'AclStore "@WORK@/broken.html"'
rejects '"/" is not' 'AclPrefix /'
rejects '"gate" is not' 'AclPrefix gate'
rejects '"0" is not' 'AclSessionIdle 0'
rejects '"5 years" is not' 'AclSessionLifetime "5 years"'
rejects '"-1" is not' 'AclLoginThrottle -1 1h'
rejects '"99999999999999999999" is not' 'AclBodyLimit 99999999999999999999'
rejects '"2h" is not' 'AclStoreStaleness 2h'
rejects '"a;b" is not' 'AclCookieName a;b'
rejects 'an origin' 'AclConsole https://acl.example/path'
rejects 'On, Off or Application' 'AclPreflight Maybe'
rejects 'clients set' 'AclGroupsFrom HTTP_X_GROUPS'
rejects 'captures the name' 'AclGroupsFrom GROUPS , ^cn='
rejects 'cannot read' 'AclLoginPage nowhere.html'
rejects broken.html 'AclRefusalPage "@WORK@/broken.html"'
rejects 'takes one action' $'<Location />\nRequire acl view edit\n</Location>'
rejects 'AclStore not allowed' $'<Location />\nAclStore x.db\n</Location>'
rejects '<Limit>' $'<Location />\n<Limit GET>\nAclObserve On\n</Limit>\n</Location>'

ACL_STORE=
rejects 'Require acl needs an AclStore' $'<Location />\nRequire acl\n</Location>'
rejects 'needs an AclStore' $'<VirtualHost *>\nAclMandatory On\n</VirtualHost>'

store_make second
policy <<<$'user bob\ngrant viewer / to user:bob'
passwords bob
second=$ACL_STORE ACL_STORE=
echo '<h1>Members of {{site}}</h1><input name="next" value="{{next}}">' >"$WORK/login.html"
echo 'Not for {{current}}' >"$WORK/refusal.html"
cp "$ROOT/conf/acl.conf" "$WORK"
server_php
server_modules rewrite
server_files /private/a.txt /gated/a.txt
server_conf trial <<END
Include "@WORK@/acl.conf"
<Location /gated>
    AuthMerging And
    Require acl
</Location>
<VirtualHost *>
    ServerName first.example
    AclStore "$first"
    AclConsole http://console.example
    RewriteEngine On
    RewriteRule ^/_ /index.html [R]
</VirtualHost>
<VirtualHost *>
    ServerName console.example
    AclStore "$first"
    AclConsole On
</VirtualHost>
<VirtualHost *>
    ServerName second.example
    AclStore "$second"
    AclPrefix /gate/way
    AclCookieName second
    AclLoginPage "@WORK@/login.html"
    AclRefusalPage "@WORK@/refusal.html"
    AclLoginThrottle 1 1h
</VirtualHost>
<VirtualHost *>
    ServerName idle.example
    AclStore "$first"
    AclSessionIdle 1s
</VirtualHost>
<VirtualHost *>
    ServerName short.example
    AclStore "$first"
    AclSessionLifetime 1s
</VirtualHost>
<VirtualHost *>
    ServerName moved.example
    AclStore "$first"
    Redirect / https://first.example/
</VirtualHost>
<VirtualHost *>
    ServerName down.example
    AclStore "postgresql://acl:hunter2@/acl?host=@WORK@"
</VirtualHost>
<VirtualHost *>
    ServerName plain.example
</VirtualHost>
END
server_start

# on HOST STATUS REQUEST...
on() {
    expect "${@:2}" -H "Host: $1.example"
}
credentials=(-d user=alice -d "password=$PASSWORD")

note 'a host without a store is as it was, unless it is gated'
on plain 200 GET /private/a.txt
header_is Cache-Control ''
on plain 404 GET /_acl/login
on plain 200 GET /echo.php -H 'X-Acl-User: x' -H 'Cookie: acl_session=x'
json_is '[.headers["x-acl-user"], .headers.cookie, .server.ACL_CLASS]' '["x","acl_session=x",null]'
on plain 500 GET /gated/a.txt
log_has 'acl-error .*no AclStore'

note "the module's pages outlast a catch-all rewrite, but not a move of the host"
on first 200 GET /_acl/login
body_has 'type="password"'
on first 302 GET /_aclx
on moved 302 GET /_acl/login
header_is Location https://first.example/_acl/login

note 'stores, prefixes, cookies and pages'
on first 303 as=alice POST /_acl/login "${credentials[@]}"
on first 200 as=alice GET /private/a.txt
on first 403 basic=bob GET /private/a.txt
on second 200 basic=bob GET /private/a.txt
on second 401 GET /private/a.txt -H "Cookie: second=$(session_cookie alice | cut -d = -f 2)"
on second 303 GET '/private/a.txt?a=%20&b' -H 'Accept: text/html'
header_has Location /gate/way/login
on second 200 GET "$(header Location)"
body_has '<h1>Members of'
body_has 'value="/private/a.txt?a=%20&amp;b"'
on second 303 as=bob POST /gate/way/login -d user=bob -d "password=$PASSWORD"
header_has Set-Cookie second=
on second 403 as=bob POST /private/a.txt -H 'Accept: text/html'
body_is 'Not for bob'
on second 401 basic=nobody:wrong GET /private/a.txt
on second 429 basic=nobody:guess GET /private/a.txt
isnt "$(header Retry-After)" '' 'which says when to try again'
log_has 'acl-throttled address=127.0.0.1 user=nobody'
head -c 1100000 /dev/zero >"$WORK/large"
on first 413 POST /_acl/login --data-binary "@$WORK/large"

note 'the console on a host of its own'
on first 303 as=alice GET /_acl/admin/
header_is Location http://console.example/_acl/admin/
on console 200 basic=alice GET /_acl/admin/
on second 404 as=bob GET /gate/way/admin/

note 'a database server that is out of reach'
on down 503 GET /index.html
log_has 'acl-error .*postgresql://'
log_lacks hunter2

note 'timeouts'
on idle 303 as=idle POST /_acl/login "${credentials[@]}"
on short 303 as=short POST /_acl/login "${credentials[@]}"
sleep 2.1
on idle 401 as=idle GET /private/a.txt
on short 401 as=short GET /private/a.txt
on first 200 as=alice GET /private/a.txt

done_testing
