#!/bin/bash
# Nothing skips the policy under AclMandatory, and the gate opens nothing that was closed.
# variants: event event-directory prefork prefork-directory
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

parts=(satisfy location htaccess limit sibling)
site_policy <<END
$(closed "${parts[@]/#//}" /proxied /action /foreign)
role publisher publish
grant publisher /action to user:bob
grant viewer /action to user:bob
grant member /foreign to user:carol
END
server_modules access_compat auth_basic authn_file proxy proxy_http
server_files /{satisfy,location,htaccess,limit,sibling}/a.txt /{action,foreign,data,basic,order,app,app/data,app/basic,app/off/data}/a.txt \
    /{,app/,limit/}.htpasswd
server_file /htaccess/.htaccess 'Require all granted'
server_file /action/.htaccess 'Require acl view'
server_file /app/data/.htaccess 'Require all denied'
server_file /app/off/data/.htaccess 'Require all denied'
htpasswd -cbs "$WORK/users" carol "$PASSWORD" 2>/dev/null
basic='AuthType Basic
    AuthName site
    AuthUserFile "@WORK@/users"'
server_conf <<END
ProxyPass /proxied/ @URL@/
<Directory "@DOCROOT@">
    AllowOverride AuthConfig
</Directory>
<Location /satisfy>
    Satisfy any
</Location>
<Location /location>
    Require all granted
</Location>
<Location /limit>
    <Limit POST>
        Require acl
    </Limit>
</Location>
<Location /sibling>
    Require acl
    Require ip 127.0.0.1
</Location>
<Directory "@DOCROOT@/action">
    Require acl publish
</Directory>
<Location /action>
    Satisfy any
</Location>
<Location /foreign>
    $basic
    Require acl
    Satisfy any
</Location>

<Directory "@DOCROOT@/data">
    Require all denied
</Directory>
<Directory "@DOCROOT@/basic">
    $basic
    Require valid-user
</Directory>
<Location /order>
    $basic
    <RequireAll>
        Require acl
        Require valid-user
    </RequireAll>
</Location>
<Location /app>
    Require acl
</Location>
<Directory "@DOCROOT@/app/basic">
    $basic
    Require valid-user
</Directory>
<Location /app/off>
    AuthMerging Off
    Require acl
</Location>
END
server_conf mandatory </dev/null
server_start
login alice bob

note 'these sections do skip the policy when they may'
for part in satisfy location limit sibling; do
    expect 200 GET "/$part/a.txt"
done

stays_closed() {
    expect 403 as=alice GET /.htpasswd
    expect 403 as=alice GET /data/a.txt
    for part in basic order app/basic; do
        expect 401 as=alice GET "/$part/a.txt"
        expect 401 basic=alice GET "/$part/a.txt"
        expect 200 basic=carol GET "/$part/a.txt"
    done
    note 'even where AuthMerging was forgotten, unless it is turned off'
    expect 200 GET /app/a.txt
    expect 403 as=alice GET /app/.htpasswd
    expect 403 as=alice GET /limit/.htpasswd
    expect 403 as=alice GET /app/data/a.txt
    expect 200 GET /app/off/data/a.txt
}
stays_closed

cp "$ROOT/conf/acl.conf" "$WORK"
server_conf <<<'Include "@WORK@/acl.conf"'
server_restart
stays_closed
for part in "${parts[@]}"; do
    only_alice "/$part/a.txt" "content of /$part/a.txt"
done
browse 303 GET /location/a.txt
browse 403 as=bob GET /location/a.txt
body_has bob
expect 401 GET /proxied/index.html
expect 200 as=alice GET /proxied/index.html

note 'the action of a skipped line still counts'
expect 403 as=alice GET /action/a.txt
expect 200 as=bob GET /action/a.txt

note 'so does a skipped foreign login'
expect 401 GET /foreign/a.txt
header_has WWW-Authenticate site
expect 401 basic=carol:wrong GET /foreign/a.txt
expect 200 basic=carol GET /foreign/a.txt

note 'a gate over the whole host keeps every earlier requirement'
server_set GATE ungated
server_conf whole <<'END'
<Location /status>
    Require ip 127.9.0.0/16
</Location>
<Location />
    Require acl
</Location>
END
server_files /status
server_restart
expect 403 as=alice GET /status
expect 200 from=127.9.0.1 GET /status
expect 403 as=alice GET /.htpasswd

note '.htaccess can turn nothing off'
for line in 'AclMandatory Off' 'AclObserve On'; do
    server_file /htaccess/.htaccess "$line"
    expect 500 GET /htaccess/a.txt
done

done_testing
