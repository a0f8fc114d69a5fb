#!/bin/bash
# Subrequests and internal redirects reach nothing that a request would not.
# variants: event event-directory prefork prefork-directory worker-tls-directory
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

site_policy <<END
$(closed /index/index.html /fallback/secret.html /rewrite/secret.txt /views/page.txt /views/mixed.html \
    /ssi/secret.txt /ssi/sub/secret.txt /aliased/sub/secret.txt /errors/secret.html /list/secret.txt \
    /list/secret-folder /blog/members /plain/secret /through/secret /script.php)
grant viewer /script.php/open to anyone
resource /post/index.php inherit=no
grant viewer /post/index.php to anyone
grant member /post/index.php to user:alice
resource /self inherit=no
role lister view@self
grant lister /self to anyone
role publisher publish
grant publisher /through to user:alice
grant publisher /open.txt to user:alice
END
server_php
server_modules rewrite negotiation include autoindex
server_files /index/index.html /fallback/secret.html /rewrite/secret.txt /views/{page.txt,mixed.html,mixed.txt} \
    /ssi/{secret,open,sub/secret,sub/open}.txt /errors/{secret,open}.html /errors/missing/x \
    /list/{secret.txt,open.txt,secret-folder/x,open-folder/x} /private/{a.txt,b.txt} /open.txt /self/x.txt
echo_at /post/index.php /blog/index.php /app/index.php /script.php /limited/index.php
includes='<!--#include virtual="secret.txt" --> <!--#include file="sub/secret.txt" --> <!--#include file="sub/open.txt" -->'
server_file /ssi/page.shtml "$includes"
mkdir -p "$WORK/outside/sub"
echo "$includes" >"$WORK/outside/page.shtml"
echo 'outside secret' >"$WORK/outside/sub/secret.txt"
echo 'outside open' >"$WORK/outside/sub/open.txt"
server_conf <<'END'
AddType text/html .shtml
AddOutputFilter INCLUDES .shtml
Alias /alias "@DOCROOT@/private"
Alias /aliased "@WORK@/outside"
RewriteEngine On
RewriteRule ^/plain/leak$ /private/a.txt
RewriteRule ^/plain/ /open.txt
RewriteRule ^/through/leak$ /private/a.txt [PT]
RewriteRule ^/through/ /open.txt [PT]
<Location /through/drafts>
    Require acl publish
</Location>
<Directory "@WORK@/outside">
    Options Includes
    Require acl
</Directory>
<Directory "@DOCROOT@/fallback">
    FallbackResource /fallback/secret.html
</Directory>
<Directory "@DOCROOT@/app">
    FallbackResource /app/index.php
</Directory>
<Directory "@DOCROOT@/rewrite">
    RewriteEngine On
    RewriteRule ^leak$ secret.txt
</Directory>
<Directory "@DOCROOT@/views">
    Options MultiViews
</Directory>
<Directory "@DOCROOT@/ssi">
    Options Includes
</Directory>
<Directory "@DOCROOT@/errors">
    ErrorDocument 404 /errors/secret.html
</Directory>
<Directory "@DOCROOT@/private">
    <Files b.txt>
        ErrorDocument 401 /errors/open.html
        ErrorDocument 403 /errors/open.html
    </Files>
</Directory>
<Directory "@DOCROOT@/list">
    Options Indexes
</Directory>
<Directory "@DOCROOT@/self">
    Options Indexes
</Directory>
<Location /limited/index.php>
    <Limit POST>
        Require acl publish
    </Limit>
</Location>
END
front_controller /blog
server_start
login alice bob

note 'DirectoryIndex and FallbackResource'
only_alice /index/ 'content of /index/index.html'
only_alice /fallback/anything 'content of /fallback/secret.html'
expect 401 GET /index/
header_has WWW-Authenticate Basic
browse 303 GET /index/
like "$(header Location)" '/_acl/login\?next=(/|%2F)index(/|%2F)($|&)' 'the login leads back to the folder'
browse 403 as=bob GET /index/
body_has bob
log_has 'acl-refused .* user=bob .* resource=/index/index.html'
expect 200 as=bob GET /post/
expect 403 as=bob POST /post/ -d x=1
expect 200 as=alice POST /post/ -d x=1
json_is '.server | [.REMOTE_USER, .ACL_RESOURCE, .REQUEST_METHOD]' '["alice","/post/index.php","POST"]'
header_is Cache-Control private
expect 200 as=alice GET /limited/
expect 403 as=alice POST /limited/ -d x=1
expect 200 as=alice GET /app/some/page
json_is '.server | [.REMOTE_USER, .ACL_RESOURCE]' '["alice","/app/some/page"]'
note 'an index page that does not exist closes nothing'
browse 200 GET /self/
header_is WWW-Authenticate ''
body_lacks x.txt

note 'rewriting in a directory, and front controllers'
only_alice /rewrite/leak 'content of /rewrite/secret.txt'
only_alice /blog/members/post '"ACL_RESOURCE":"/blog/members/post"'
json_is .server.REMOTE_USER alice
header_is Cache-Control private
expect 200 GET /blog/news
json_is '.server | [.ACL_CLASS, .ACL_RESOURCE]' '["visitor","/blog/news"]'

note 'a script sees the path as it was sent'
expect 403 as=bob GET /blog/members/post/../../news
expect 403 as=bob GET /blog/members/%2E%2e/index.php
expect 200 as=bob GET /blog/members/../../open.txt

note 'rewriting in the server, and Alias'
only_alice /plain/leak 'content of /private/a.txt'
only_alice /plain/secret 'content of /open.txt'
only_alice /through/leak 'content of /private/a.txt'
only_alice /through/secret 'content of /open.txt'
only_alice /through/drafts 'content of /open.txt'
expect 200 GET /plain/open
expect 200 GET /through/open
only_alice /alias/a.txt 'content of /private/a.txt'

note 'PATH_INFO'
only_alice /script.php/x '"PATH_INFO":"/x"'
only_alice /script.php/open '"PATH_INFO":"/open"'
expect 403 as=bob GET /echo.php/private/a.txt
expect 200 as=bob GET /echo.php/open.txt
log_lacks 'acl-refused .*path=/private/a.txt'

note 'MultiViews'
expect 404 as=bob GET /views/page
expect 200 as=alice GET /views/page
browse 200 GET /views/mixed
body_is 'content of /views/mixed.txt'
header_is WWW-Authenticate ''
header_is Set-Cookie ''
browse 200 as=alice GET /views/mixed
body_is 'content of /views/mixed.html'

note 'server-side includes'
browse 200 GET /ssi/page.shtml
body_has 'content of /ssi/sub/open.txt'
body_lacks secret
expect 200 as=alice GET /ssi/page.shtml
body_has 'content of /ssi/secret.txt'
body_has 'content of /ssi/sub/secret.txt'
header_is Cache-Control private
expect 200 as=bob GET /aliased/page.shtml
body_has 'outside open'
body_lacks 'outside secret'
expect 200 as=alice GET /aliased/page.shtml
body_has 'outside secret'

note 'ErrorDocument'
browse 404 GET /errors/nothing
body_lacks 'content of'
browse 404 as=bob GET /errors/nothing
body_lacks 'content of'
log_lacks 'acl-refused .*/errors/'
expect 404 as=alice GET /errors/nothing
body_is 'content of /errors/secret.html'
browse 403 as=bob GET /private/b.txt
body_is 'content of /errors/open.html'
expect 401 GET /private/b.txt
body_is 'content of /errors/open.html'
header_has WWW-Authenticate Basic
browse 303 GET /private/b.txt

note 'listings'
for who in from=127.0.0.1 as=bob; do
    browse 200 "$who" GET /list/
    body_has open.txt
    body_has open-folder/
    body_lacks secret
done
browse 200 as=alice GET /list/
body_has secret.txt
body_has secret-folder/
header_is Cache-Control private
log_lacks 'acl-refused .*/list/'

done_testing
