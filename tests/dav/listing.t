#!/bin/bash
# PROPFIND lists what the caller may see, and nothing of the rest.
# variants: event prefork-directory worker-tls
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/dav.sh"

policy <<'END'
user ann
user bob
grant viewer /dav to anyone
grant admin / to user:ann
resource /dav/secret inherit=no
grant viewer /dav/secret/for-bob.txt to user:bob
deny view "/dav/a&b <é>.txt" to user:bob
resource /dav/many inherit=no
grant viewer /dav/many to user:bob
deny view /dav/many/100 to user:bob
deny view /dav/many/399 to user:bob
END
server_files /dav/{open.txt,.htpasswd,'a&b <é>.txt',secret/{plan.txt,for-bob.txt}}
mkdir "$DOCROOT/dav/many"
touch "$DOCROOT"/dav/many/{100..399}
dav_serve
server_modules deflate
server_conf <<<'SetOutputFilter DEFLATE'
server_start
dav_login ann bob
odd='/dav/a&amp;b%20%3c%c3%a9%3e.txt'

expect 207 as=ann PROPFIND /dav/ -H 'Depth: 1'
lists "/dav/ $odd /dav/many/ /dav/open.txt /dav/secret/"
expect 207 PROPFIND /dav/ -H 'Depth: 1'
lists "/dav/ $odd /dav/open.txt"
body_lacks secret
expect 207 as=bob PROPFIND /dav/ -H 'Depth: 1' --compressed
header_is Content-Encoding gzip
header_has Cache-Control private
lists '/dav/ /dav/many/ /dav/open.txt'
expect 207 PROPFIND /dav/ --data '<propfind xmlns="DAV:"><propname/></propfind>'
lists "/dav/ $odd /dav/open.txt"
expect 207 as=bob PROPFIND /dav/ -H 'Depth: infinity'
body_has /dav/secret/for-bob.txt
body_lacks plan.txt
expect 207 as=bob PROPFIND /dav/many/ -H 'Depth: 1'
lists "$(echo /dav/many/ /dav/many/{101..398})"
expect 403 as=bob PROPFIND /dav/secret/ -H 'Depth: 0'
expect 404 as=bob PROPFIND /dav/nothing -H 'Depth: 0'

note 'a property that looks like an entry is only a value'
expect 207 as=ann PROPPATCH /dav/secret/plan.txt --data \
    '<propertyupdate xmlns="DAV:"><set><prop><note xmlns="urn:x"><response xmlns="DAV:"><href>/dav/open.txt</href></response>classified</note></prop></set></propertyupdate>'
expect 207 as=ann PROPFIND /dav/secret/
body_has classified
expect 207 PROPFIND /dav/
body_lacks classified

done_testing
