#!/bin/bash
# conf/examples/downloads.conf, with mod_autoindex.
# variants: event prefork
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/recipe.sh"

mkdir -p "$WORK/srv/downloads/licensed"
for file in current.tar.gz next.tar.gz licensed/tool.zip; do
    echo 0123456789 >"$WORK/srv/downloads/$file"
done
ln -s next.tar.gz "$WORK/srv/downloads/latest.tar.gz"
server_modules autoindex
store_make site --read-only
recipe downloads 's/192\.0\.2\./127.0.2./'
passwords alice
server_start
login alice

expect 200 GET /downloads/
body_has current.tar.gz
body_lacks next.tar.gz
body_lacks licensed
expect 200 from=127.0.2.7 GET /downloads/
body_has licensed/
body_lacks next.tar.gz
header_has Cache-Control private
expect 200 as=alice GET /downloads/
body_has licensed/
body_has next.tar.gz

expect 200 GET /downloads/current.tar.gz
header_lacks Cache-Control private
expect 401 GET /downloads/licensed/
expect 200 from=127.0.2.7 GET /downloads/licensed/tool.zip
expect 401 GET /downloads/next.tar.gz
expect 403 GET /downloads/latest.tar.gz
expect 206 basic=alice GET /downloads/next.tar.gz --range 2-4
body_is 234
expect 304 as=alice GET /downloads/next.tar.gz -H "If-None-Match: $(header ETag)"
expect 200 GET /index.html

done_testing
