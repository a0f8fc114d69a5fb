#!/bin/bash
# A script gets no URL that it may read as a closed page.
# variants: event prefork-directory
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

site_policy <<END
$(closed /members /blog/drafts /rows/2 /shut.php)
deny * /banned to user:bob
route /wiki.php/{page...} to /pages/{page}
route /orders/{id:int} to /rows/{id}
grant viewer /shut.php/open to anyone
resource /app inherit=no
grant viewer /app/index.php to anyone
grant viewer /app/staff to user:alice
END
server_php
server_modules rewrite cgi negotiation
echo_at /{index,app,wiki,shut}.php /{blog,app,public}/index.php
server_file /dispatch $'#!/bin/sh\necho; echo dispatched'
chmod +x "$DOCROOT/dispatch"
server_files /vendor.php/members/a.txt
server_conf <<'END'
ScriptAlias /mounted "@DOCROOT@/dispatch"
RewriteEngine On
RewriteRule ^/anywhere/ /index.php
<Files dispatch>
    SetHandler cgi-script
    Options ExecCGI
</Files>
<Directory "@DOCROOT@">
    FallbackResource /index.php
</Directory>
END
front_controller /blog
server_start
login alice bob

note 'PATH_INFO, below the folder of the script and those above it'
for path in /{index,app}.php/members/x /index.php/members /index.php//members /index.phpmembers \
    /blog/index.php/drafts/x /public/index.php/members /{missing,anywhere}/index.php/members \
    /index.php/orders/2 /app/index.php/staff; do
    only_alice "$path" '"sapi"'
    header_is Cache-Control private
done
only_alice /dispatch/members/x dispatched
header_is Cache-Control private
expect 403 as=bob GET /index.php/banned/x
expect 403 as=bob GET /index.php/orders/2x
expect 403 as=bob POST /dispatch/members -d a=1
log_has 'acl-refused .* user=bob .* path=/index.php/members/x .* resource=/members/x'
exits 1 aclctl check GET /index.php/members/x
exits 0 aclctl check GET /index.php/news

note 'what the policy has not closed, or a route or an alias explains, stays open'
for path in /index.php/news /index.php/orders/1 /index.php/banned /blog/index.php/news /app/index.php/news \
    /wiki.php/members /mounted/members /vendor.php/members/a.txt; do
    expect 200 GET "$path"
    header_is Cache-Control ''
done
expect 403 GET "$(printf '/a.php%.0s' {1..10})/x"

note 'a path that is decoded twice, or whose first segment is taken for a host'
for path in /%256dembers /blog/%2564rafts/x /index.php/%256dembers //host/members //host/%256dembers; do
    only_alice "$path" '"sapi"'
done
expect 403 GET /news/%252e%252e/members
expect 200 GET //news/100%2541

note 'headers that name another URL'
expect 200 GET /index.php -H 'X-Original-URL: /members' -H 'X-Rewrite-Url: /members'
body_lacks members

if [[ $MPM != prefork ]]; then
    note 'behind ProxyPassMatch'
    server_conf proxied <<<'ProxyPassMatch ^/(.*\.php(/.*)?)$ "unix:@SERVER_ROOT@/run/php.sock|fcgi://remote@DOCROOT@"'
    server_restart
    only_alice /index.php/members/x '"sapi"'
    only_alice /shut.php/open '"sapi"'
    expect 200 GET /index.php/news
fi

note 'a front controller outside the gated part of a host'
server_set GATE ungated
server_conf proxied <<'END'
<Location /members>
    AuthMerging And
    Require acl
</Location>
END
server_restart
for path in /index.php/members/x /members/../news /%256dembers //host/members; do
    only_alice "$path" '"sapi"'
    header_is Cache-Control private
done
browse 303 GET /index.php/members/x
expect 200 GET /index.php/private/x
expect 200 GET /news/../other

done_testing
