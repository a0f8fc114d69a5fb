#!/bin/bash
# Routes read the query and the body, which reaches the script intact.
# variants: event event-directory prefork prefork-directory worker-tls
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

site_policy <<END
$(closed /rows/2)
route /row.php?id={id:int} to /rows/{id}
route /folder?id={id:int} to /rows/{id}
route /folder/index.php?id={id:int} to /rows/{id}
route /front/index.php?id={id:int} to /rows/{id}
route /fallback/index.php?id={id:int} to /rows/{id}
route /small.php?id={id:int} to /rows/{id}
route /observed.php?id={id:int} to /rows/{id}
route /wiki.php/{page...} to /rows/{page}
resource /wiki.php inherit=no
grant editor / to user:alice
END
server_php
server_modules rewrite
echo_at /{row,small,observed,wiki}.php /{folder,front,fallback}/index.php
server_conf <<'END'
RewriteEngine On
RewriteRule ^/pretty/(\d+)$ /row.php?id=$1
<Directory "@DOCROOT@/fallback">
    FallbackResource /fallback/index.php
</Directory>
<FilesMatch "^(small|observed)">
    AclBodyLimit 1K
</FilesMatch>
<Files observed.php>
    AclObserve On
</Files>
END
front_controller /front
server_start
login alice bob

expect 200 GET '/row.php?id=1'
json_is .server.ACL_RESOURCE /rows/1
only_alice '/row.php?id=02' '"ACL_RESOURCE":"/rows/2"'
only_alice /pretty/2 '"ACL_RESOURCE":"/rows/2"'
only_alice /wiki.php/2 '"ACL_RESOURCE":"/rows/2"'
expect 403 as=alice GET '/row.php?id=1&id=2'
expect 403 as=bob POST '/row.php?id=1' -d id=2

for path in /row.php /folder/ /front/page /fallback/page; do
    expect 200 as=bob POST "$path" -d 'id=1&text=a+b'
    json_is '[.post, .server.ACL_RESOURCE]' '[{"id":"1","text":"a b"},"/rows/1"]'
    expect 403 as=bob POST "$path" -d id=2
    expect 403 as=bob POST "$path" -F id=2
done

note 'the file of a fallback meets other methods only just before the handler'
expect 200 as=alice PATCH '/fallback/page?id=1' -d text=abc
json_is .body_length 8

head -c 1500000 /dev/urandom >"$WORK/upload"
digest=$(sha256sum <"$WORK/upload")
for header in 'Expect:' 'Expect: 100-continue' 'Transfer-Encoding: chunked'; do
    for path in /row.php /front/page; do
        expect 200 as=alice POST "$path" -H "$header" -F "file=@$WORK/upload" -F id=2
        json_is '[.files.file, .post.id]' "[\"${digest%% *}\",\"2\"]"
    done
    expect 403 as=bob POST /row.php -H "$header" -F "file=@$WORK/upload" -F id=2
done

note 'a body that is no form is not read'
expect 200 POST '/row.php?id=1' -H 'Content-Type: application/octet-stream' --data-binary "@$WORK/upload"
json_is .body_sha256 "${digest%% *}"
expect 403 POST /row.php -H 'Content-Type: multipart/form-data; boundary=x' -d 'id=1'

expect 415 POST '/row.php?id=1' -H 'Content-Encoding: gzip' -d x=1

note 'a method that the application is asked to pretend'
expect 403 as=bob POST '/row.php?id=1' -H 'X-HTTP-Method-Override: DELETE'
expect 403 as=bob POST '/row.php?id=1' -H 'X_HTTP_Method_Override: DELETE'
expect 200 as=bob POST '/row.php?id=1' -H 'X-HTTP-Method-Override: GET'

note 'AclBodyLimit'
long=id=1\&text=$(printf 'x%.0s' {1..20000})
expect 200 POST /small.php -d id=1
expect 413 POST /small.php -d "$long"
expect 413 POST /small.php -d "$long" -H 'Transfer-Encoding: chunked'
log_has 'acl-refused .* reason=body'
expect 200 POST /observed.php -d "$long" -H 'Transfer-Encoding: chunked'
json_is '.post.text | length' 20000

done_testing
