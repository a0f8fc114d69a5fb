#!/bin/bash
# With Debian's settings for PHP, a script gets the parameters that the gate checked, and no token.
# variants: event-tls prefork
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

site_policy <<'END'
resource /pages inherit=no
grant member /pages/open to anyone
route POST /edit.php?id={id:body:default=start} to /pages/{id}
route POST /upload.php?id={id} to /pages/{id}
route POST /raised.php?id={id} to /pages/{id}
route POST /proxied/echo.php?id={id:body:default=start} to /pages/{id}
route POST /edit.cgi?id={id:body:default=start} to /pages/{id}
END
server_php
server_modules proxy proxy_http rewrite cgi
echo_at /{edit,upload,raised}.php /front/index.php
# shellcheck disable=SC2016
server_file /edit.cgi $'#!/bin/sh\necho; echo "$CONTENT_LENGTH"'
chmod +x "$DOCROOT/edit.cgi"

server_new backend event-bare
server_php
echo_at /echo.php
server_start
backend=$URL
server_use main
server_conf <<END
ProxyPass /proxied $backend
<Files edit.cgi>
    SetHandler cgi-script
    Options ExecCGI
</Files>
<Files raised.php>
    AclBodyLimit 16M
</Files>
END
front_controller /front
server_conf <<'END'
<Directory "@DOCROOT@/front">
    RewriteOptions Inherit
    RewriteRule ^ - [E=HTTP_AUTHORIZATION:%{HTTP:Authorization}]
</Directory>
END
server_start

# form NAME SIZE: writes a form of SIZE bytes about the open page.
form() {
    { printf 'id=open&pad=' && head -c $(($2 - 12)) /dev/zero | tr '\0' x; } >"$WORK/$1"
}
form small 17000
form spooled 200000
form largest $((8 << 20))
form dropped $(((8 << 20) + 1))

note 'a body without a length: chunked in HTTP/1.1, and with no such header in HTTP/2'
for protocol in --http1.1 --http2; do
    [[ $protocol == --http1.1 || $SCHEME == https ]] || continue
    lengthless=("$protocol" -H 'Transfer-Encoding: chunked')
    for path in /edit.php /proxied/echo.php; do
        for body in small spooled; do
            expect 200 POST "$path" "${lengthless[@]}" --data-binary "@$WORK/$body"
            json_is .post.id open
        done
        expect 200 POST "$path" "${lengthless[@]}" -F "file=@$WORK/spooled" -F id=open
        json_is .post.id open
    done
    expect 200 POST /edit.cgi "${lengthless[@]}" --data-binary "@$WORK/small"
    body_is 17000
    expect 401 POST /edit.php "${lengthless[@]}" -d id=other
    expect 413 POST /edit.php "${lengthless[@]}" --data-binary "@$WORK/dropped"
done
expect 200 POST /proxied/echo.php --data-binary "@$WORK/spooled"
json_is .post.id open

note 'post_max_size'
expect 200 POST /edit.php --data-binary "@$WORK/largest"
json_is .post.id open
expect 413 POST /edit.php --data-binary "@$WORK/dropped"
log_has 'acl-refused .* reason=body .*AclBodyLimit'
expect 413 POST /edit.php -F id=open -F "file=@$WORK/dropped"
expect 413 POST /upload.php --data-binary "@$WORK/dropped"
expect 200 POST '/upload.php?id=open' --data-binary "@$WORK/dropped"
json_is .get.id open
expect 200 POST /raised.php --data-binary "@$WORK/dropped"

note 'max_input_vars, max_file_uploads and upload_max_filesize'
expect 200 POST /edit.php -d "$(printf 'p%d=1&' {1..999})id=open"
json_is .post.id open
expect 403 POST /edit.php -d "$(printf 'p%d=1&' {1..1001})id=open"
expect 403 POST /edit.php -d "$(printf '&%.0s' {1..1001})id=open"
mapfile -t parts < <(printf -- '-Fp%d=1\n' {1..1001})
expect 403 POST /edit.php "${parts[@]}" -F id=open
mapfile -t parts < <(printf -- "-Ff%d=@$WORK/small\n" {1..30})
expect 200 POST /edit.php "${parts[@]}" -F id=open
json_is .post.id open
head -c 3000000 /dev/zero >"$WORK/file"
expect 200 POST /edit.php -F "file=@$WORK/file" -F id=open
json_is '[.post.id, .files.file]' '["open","failed"]'

note 'the variables that the Authorization header is copied to'
token=$(aclctl token create script --user alice | grep -o 'aclt_[A-Za-z0-9_-]*')
for path in /echo.php /front/page; do
    expect 200 GET "$path" -H "Authorization: Bearer $token"
    json_is .server.REMOTE_USER alice
    body_lacks "$token"
done
expect 200 GET /front/page -H 'Authorization: Bearer mine'
json_is .server.HTTP_AUTHORIZATION 'Bearer mine'

done_testing
