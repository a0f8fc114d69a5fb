#!/bin/bash
# The frame of the module's own URLs: assets, console pages and their headers.
. "${0%/*}/../lib/test.sh"

policy <<<$'user alice\ngrant owner /a to user:alice'
passwords alice
server_conf console <<<'AclConsole On'
server_start
login alice

expect 200 GET /_acl/assets/style.css
ok 'an asset is its file, byte for byte' cmp "$WORK/body" "$ROOT/mod_acl/web/assets/style.css"
header_has Content-Type text/css
header_is X-Content-Type-Options nosniff
expect 304 GET /_acl/assets/style.css -H "If-None-Match: $(header ETag)"
expect 200 GET /_acl/assets/style.css -H 'If-None-Match: "another"'
expect 200 HEAD /_acl/share.js
header_has Content-Type text/javascript
expect 404 GET /_acl/assets/nothing.js
expect 404 GET /_acl/assets/admin.html
expect 404 GET /_acl/pages/login.html
expect 405 POST /_acl/assets/style.css
header_is Allow GET

expect 303 GET '/_acl/share?resource=/a%20b&x'
header_is Location '/_acl/login?next=/_acl/share%3Fresource%3D/a%2520b%26x'
expect 200 as=alice GET '/_acl/share?resource=/a'
header_has Content-Security-Policy "frame-ancestors 'self'"
expect 303 as=alice GET /_acl/admin
for page in admin/ account; do
    expect 200 as=alice GET "/_acl/$page"
    header_has Content-Security-Policy "default-src 'none'; script-src 'self';"
    header_has Content-Security-Policy "frame-ancestors 'none'"
    header_lacks Content-Security-Policy unsafe
done
expect 200 as=alice GET /_acl/api/v1/me
header_is Cache-Control no-store

expect 403 as=alice POST /_acl/logout -H 'Origin: http://other.example'
expect 403 as=alice POST /_acl/logout -H 'Sec-Fetch-Site: cross-site'
expect 200 as=alice GET /_acl/account

server_conf console <<<'AclConsole https://console.example'
server_restart
expect 303 as=alice GET '/_acl/share?resource=/a'
header_is Location 'https://console.example/_acl/share?resource=/a'
expect 404 as=alice GET /_acl/api/v1/grants

server_conf console <<<'AclConsole On https://site.example'
server_restart
expect 201 as=alice POST /_acl/api/v1/links --json '{"resource":"/a"}'
like "$(json .url)" '^https://site.example/_acl/link' "a link leads to the site, not to the console's host"

server_conf console <<<''
server_restart
expect 404 as=alice GET /_acl/admin/
body_has 'AclConsole On'
expect 200 GET /_acl/assets/style.css

done_testing
