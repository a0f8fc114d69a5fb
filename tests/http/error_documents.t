#!/bin/bash
# No error document gets to show a URL that the gate has not allowed.
# variants: event prefork-directory
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

site_policy <<END
$(closed /members)
route /routed.php?p={p:optional} to /{p}
END
server_php
server_modules rewrite negotiation include
# A front controller that shows the closed page if any of its usual sources names it.
for script in /index.php /fallback/app.php /views/error.php /routed.php; do
    server_file "$script" - <<'END'
<?php
header('Status: 200 OK', true, 200);
$refused = $_SERVER['ACL_REFUSED_URL'] ?? '';
unset($_SERVER['ACL_REFUSED_URL'], $_SERVER['REDIRECT_ACL_REFUSED_URL']);
echo preg_grep('/members/', array_map('rawurldecode', array_filter($_SERVER, 'is_string')))
    ? 'the closed page'
    : "page $_SERVER[REQUEST_URI] after $refused";
END
done
rm "$DOCROOT/index.html"
server_file /login.php '<?php header("Location: /elsewhere", true, 302);'
server_file /include.shtml '<!--#include virtual="/index.php" -->'
server_conf <<'END'
CustomLog logs/urls.log "%U%<q %r %>s"
AddOutputFilter INCLUDES .shtml
AddType text/html .php
RewriteEngine On
RewriteRule ^/(.*) - [E=PAGE:$1]
RewriteRule ^/members/gone - [G]
Redirect 301 /members/moved /elsewhere
<Directory "@DOCROOT@">
    Options +Includes
    RewriteEngine On
    RewriteCond %{REQUEST_FILENAME} !-f
    RewriteCond %{REQUEST_FILENAME} !-d
    RewriteRule !^(fallback|views|static)/ /index.php [L]
</Directory>
<Directory "@DOCROOT@/fallback">
    FallbackResource /fallback/app.php
</Directory>
<Directory "@DOCROOT@/views">
    Options +MultiViews
</Directory>
<Location /members/elsewhere>
    AuthMerging And
    Require ip 192.0.2.1
</Location>
END
server_start
login alice bob

# error_document URL: makes it the document for every status that the tests meet.
error_document() {
    printf "ErrorDocument %s $1\n" 301 400 401 403 404 410 | server_conf documents
    server_restart
}

masked() {
    expect "$@"
    like "$BODY" '^page /' "$REQUEST: the error document sees only its own URL"
}

for document in /missing.shtml /index.php /index.php/error / /fallback/missing /views/error /include.shtml; do
    note "ErrorDocument $document"
    error_document "$document"
    masked 401 GET /members/
    masked 403 as=bob GET '/members/a?b=members'
    masked 404 GET /members%2Fa
    masked 400 GET /../members/
done
masked 401 POST /members/ -d a=1
masked 403 GET /members/elsewhere
masked 410 GET /members/gone
masked 301 GET /members/moved
masked 403 GET /members/../static/missing
expect 200 as=alice GET /members/
body_is 'the closed page'
log_has '^/members/a\?b=members GET /members/a\?b=members HTTP/1.1 403$' "$SERVER_ROOT/logs/urls.log"

error_document /index.php
expect 401 GET '/members/?a=1'
body_is 'page /index.php after /members/?a=1'
note 'a front controller that is reached by ErrorDocument 404 keeps working'
expect 200 GET /static/news
body_is 'page /static/news after '

for path in //static/members /static/index.php/members; do
    request GET "$path"
    like "$STATUS" '^40[14]$' "$REQUEST: is refused"
    body_lacks 'the closed page'
done

note 'and it passes its routes with the query that the client sent'
error_document /routed.php
expect 200 GET '/static/news?p=open'
expect 404 GET '/static/news?p=members'
body_lacks 'the closed page'

error_document /login.php
expect 302 GET /members/
header_is Location /elsewhere

done_testing
