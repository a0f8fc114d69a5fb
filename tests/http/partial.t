#!/bin/bash
# A gate over only a part of a host.
# variants: event-ungated prefork-ungated
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

site_policy <<END
$(closed /open/secret.html /shelf/secret.txt)
network campus 127.1.0.0/16
grant viewer /private to net:campus
resource /front.php inherit=no
grant viewer /front.php to authenticated
END
server_php
server_modules rewrite autoindex include auth_basic authn_file
server_files /private/a.txt /open/{a.txt,secret.html} /shelf/{secret,open}.txt
server_file /page.shtml 'Before <!--#include file="private/a.txt" --> <!--#include file="open/a.txt" -->'
echo_at /front.php /private/app/x.php
htpasswd -cbs "$WORK/users" carol "$PASSWORD" 2>/dev/null
server_conf <<'END'
AclConsole On
RewriteEngine On
RewriteRule ^/private/through$ /front.php [PT]
AddType text/html .shtml
AddOutputFilter INCLUDES .shtml
<Directory "@DOCROOT@">
    Options +Includes +Indexes
</Directory>
<Directory "@DOCROOT@/private/app">
    RewriteEngine On
    RewriteRule ^page$ /front.php
</Directory>
<Directory "@DOCROOT@/open">
    FallbackResource /open/secret.html
</Directory>
<Location /private>
    AuthMerging And
    Require acl
</Location>
<FilesMatch ^secret>
    Require acl
</FilesMatch>
END
server_start
login alice bob

note 'elsewhere there is no identity, and no session cookie either'
expect 200 as=alice GET /echo.php -H 'X-Acl-User: root'
json_is '[.server.REMOTE_USER, .server.ACL_CLASS, .headers.cookie, .headers["x-acl-user"]]' '[null,null,null,null]'
expect 200 as=alice GET /open/a.txt
header_is Cache-Control ''

note 'ways out of the gated part'
only_alice /private/through '"ACL_RESOURCE":"/private/through"'
only_alice /private/app/page '"ACL_RESOURCE":"/private/app/page"'
json_is .server.REMOTE_USER alice
header_is Cache-Control private

note 'ways into it'
only_alice /open/missing 'content of /open/secret.html'
header_is Cache-Control private
expect 200 as=bob GET /page.shtml
body_has 'content of /open/a.txt'
body_lacks 'content of /private/a.txt'
for who in as=alice basic=alice from=127.1.0.1; do
    expect 200 "$who" GET /page.shtml
    body_has 'content of /private/a.txt'
    header_is Cache-Control private
done
expect 200 GET /page.shtml
header_is Cache-Control ''
header_is Vary Cookie
expect 200 as=bob GET /shelf/
body_lacks secret
expect 200 as=alice GET /shelf/
body_has secret
header_is Cache-Control private

note 'Require valid-user takes the login page, which stays open'
server_conf whole <<'END'
<Location />
    <RequireAll>
        Require valid-user
        Require acl
    </RequireAll>
</Location>
END
server_restart
browse 303 GET /open/a.txt
expect 200 GET /_acl/login
expect 200 as=bob GET /open/a.txt

note "the console asks for another module's login where that applies"
server_conf whole <<'END'
<Location />
    AuthType Basic
    AuthName elsewhere
    AuthUserFile "@WORK@/users"
    Require acl
</Location>
END
server_restart
browse 401 GET /_acl/account
header_has WWW-Authenticate elsewhere
browse 200 basic=carol GET /_acl/account
expect 401 basic=carol:wrong GET /_acl/api/v1/me
expect 200 basic=carol GET /_acl/api/v1/me
json_is .user carol

done_testing
