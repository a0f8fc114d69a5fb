#!/bin/bash
# Only what is open to everyone may be kept by a shared cache.
# variants: event event-directory prefork prefork-directory event-tls
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

site_policy <<'END'
network campus 127.1.0.0/16
network banned 127.6.6.0/24
resource /campus inherit=no
grant viewer /campus to net:campus
deny view /picky to net:banned
deny edit /open to net:banned
role publisher publish
grant publisher /drafts to user:alice
END
server_new backend event-bare
server_modules headers
server_files /origin.txt
server_conf <<<'Header set Cache-Control max-age=600'
server_start
backend=$URL

server_use main
server_conf <<<"ProxyPass /private/proxied $backend/origin.txt"
server_php
server_modules cache cache_disk headers expires include proxy proxy_http
server_files /{open,private,campus,picky,drafts}/a.txt /open/b.txt
server_file /open/page.shtml '<!--#include virtual="/private/proxied" -->'
for part in open private; do
    server_file "/$part/app.php" - <<'END'
<?php
header('Cache-Control: public, max-age=600, s-maxage=600');
header('CDN-Cache-Control: max-age=600');
header('Last-Modified: Mon, 01 Jan 2024 00:00:00 GMT');
echo 'for ', $_SERVER['REMOTE_USER'] ?? 'a visitor';
END
done
mkdir "$WORK/cache"
server_own "$WORK/cache"
server_conf <<'END'
CacheRoot "@WORK@/cache"
CacheEnable disk /
CacheHeader On
<Location /private/proxied>
    Require acl
</Location>
<Files *.shtml>
    Options Includes
    SetOutputFilter INCLUDES
</Files>
<Directory "@DOCROOT@/drafts">
    Require acl publish
</Directory>
<Files *.txt>
    ExpiresActive On
    ExpiresDefault "access plus 10 minutes"
    Header merge Cache-Control public
</Files>
END
server_start
login alice bob

is_cached() {
    request GET "$1"
    [[ $(header X-Cache) == HIT* ]]
}

check_caches() {
    expect 200 as=alice GET /private/a.txt
    header_is Cache-Control private,max-age=600
    expect 401 GET /private/a.txt
    header_has Cache-Control no-store
    expect 200 from=127.1.2.3 GET /campus/a.txt
    header_has Cache-Control private
    expect 401 GET /campus/a.txt
    expect 200 GET /picky/a.txt
    expect 403 from=127.6.6.6 GET /picky/a.txt

    expect 200 as=alice GET /private/app.php
    header_is Cache-Control private,max-age=600
    header_is CDN-Cache-Control ''
    expect 401 GET /private/app.php

    note 'one of several lines is enough to make it private'
    expect 200 as=alice GET /drafts/a.txt
    header_has Cache-Control private
    expect 401 GET /drafts/a.txt

    note 'mod_cache keeps an include under its own URL, at the default port'
    expect 200 as=alice GET /open/page.shtml -H 'Host: 127.0.0.1'
    body_has 'content of /origin.txt'
    expect 401 GET /private/proxied -H 'Host: 127.0.0.1'

    note 'a public page is personal once the application knows who asks'
    expect 200 as=alice GET "/open/app.php?$1"
    header_has Cache-Control private
    expect 200 GET "/open/app.php?$1"
    body_is 'for a visitor'
    header_has Cache-Control public
    header_has Vary Cookie

    expect 200 as=alice GET /open/a.txt
    header_lacks Cache-Control private
    ok 'a public file comes from the cache' wait_for is_cached /open/a.txt
}
check_caches quick

note 'ranges and validators'
expect 206 as=alice GET /private/a.txt -H 'Range: bytes=0-6'
body_is content
header_has Cache-Control private
etag=$(header ETag)
expect 304 as=alice GET /private/a.txt -H "If-None-Match: $etag"
header_has Cache-Control private
expect 403 as=bob GET /private/a.txt -H "If-None-Match: $etag"
expect 404 as=alice GET /private/nothing
header_is Cache-Control private

server_conf <<<'CacheQuickHandler Off'
server_restart
check_caches slow
note 'without the quick handler, a new rule holds for what is cached already'
ok 'the file is cached' wait_for is_cached /open/b.txt
policy later <<<'deny view /open/b.txt to anyone'
expect 403 GET /open/b.txt

done_testing
