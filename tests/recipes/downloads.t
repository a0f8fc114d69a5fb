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
recipe downloads "$(moved /downloads /pub/files)"
server_start
expect 401 GET /pub/files/current.tar.gz
recipe_grants downloads <<'END'
network campus 127.0.2.0/24
user alice
group testers user:alice
END
passwords alice
login alice

expect 200 GET /pub/files/
body_has current.tar.gz
body_lacks next.tar.gz
body_lacks licensed
expect 200 from=127.0.2.7 GET /pub/files/
body_has licensed/
body_lacks next.tar.gz
header_has Cache-Control private
expect 200 as=alice GET /pub/files/
body_has licensed/
body_has next.tar.gz

expect 200 GET /pub/files/current.tar.gz
header_lacks Cache-Control private
expect 401 GET /pub/files/licensed/
expect 200 from=127.0.2.7 GET /pub/files/licensed/tool.zip
expect 401 GET /pub/files/next.tar.gz
expect 403 GET /pub/files/latest.tar.gz
expect 206 basic=alice GET /pub/files/next.tar.gz --range 2-4
body_is 234
expect 304 as=alice GET /pub/files/next.tar.gz -H "If-None-Match: $(header ETag)"
expect 200 GET /index.html

# With the wrong prefix in the policy, it is closed.
policy downloads <"$ROOT/conf/examples/downloads.acl"
expect 401 GET /pub/files/current.tar.gz

done_testing
