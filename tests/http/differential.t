#!/bin/bash
# Random sites get random spellings of a closed page, with and without the module. The page's marker must
# never reach someone who is refused, and a permitted user must get the same from both servers.
# For a longer run, set ACL_TEST_SEED, ACL_TEST_SITES and ACL_TEST_REQUESTS (for each site).
# variants: event-ungated prefork-ungated
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

seed=${ACL_TEST_SEED:-1}
sites=${ACL_TEST_SITES:-36}
requests=${ACL_TEST_REQUESTS:-10}
[[ $MPM == prefork ]] && protocol=h1 seed=$((seed + 1000000)) || protocol=h2

site_policy <<END
$(closed /members /docs/secret.html /pages/secret)
route /edit.php?id={id:body:default=secret} to /pages/{id}
END
php "$ROOT/tests/http/differential/sites.php" "$seed" "$sites" "$WORK/sites" >"$WORK/sites.conf"

start() {
    server_php
    server_modules rewrite negotiation include autoindex
    [[ $protocol == h1 ]] || server_modules http2
    server_conf <<'END'
Protocols h2c http/1.1
AddType text/html .shtml .php
AddOutputFilter INCLUDES .shtml
<VirtualHost *>
</VirtualHost>
Include "@WORK@/sites.conf"
END
    server_start
}
server_conf <"$ROOT/conf/acl.conf"
start
login alice bob
gated=$PORT
server_new plain "$MPM-bare"
start

run php "$ROOT/tests/http/differential/client.php" "$seed" "$sites" "$requests" "$gated" "$PORT" "$protocol" \
    "$(session_cookie alice)" "$(session_cookie bob)"
note "$OUT"
is "$EXIT$ERR" 0 'the client runs to its end'
counts=${OUT##*$'\n'}
is "$(jq .leaks <<<"$counts")" 0 'the marker never reaches a visitor or a refused user'
is "$(jq .differences <<<"$counts")" 0 'a permitted user gets what the server without the module gives'
is "$(jq '.marked > .requests / 8 and .same > .requests / 2' <<<"$counts")" true \
    'many of the requests reach the marker without the gate, and most can be compared'

done_testing
