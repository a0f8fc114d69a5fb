#!/bin/bash
# Two nodes share one policy, one login and one throttle.
ACL_TEST_STORE=postgresql
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/load.sh"

. "$ROOT/tests/lib/nodes.sh"


nodes_start
on_each_node expect 200 as=alice GET /a
on_each_node expect 403 as=alice GET /b
on_each_node load_this_node b
exits 0 aclctl grant viewer /b to user:alice
on_each_node this_node_gives b "$(past_the_bound)" 200 "a grant holds"
exits 0 aclctl revoke viewer /b from user:alice
on_each_node this_node_gives b "$(past_the_bound)" 403 "a revocation holds"

connections() {
    postgres_sql "$ACL_STORE" "SELECT $1 FROM pg_stat_activity WHERE application_name = 'mod_acl'"
}
load_stop mainb
load_stop secondb
server_use second
server_stop
server_use main
# Each batch stays on one connection, and so in one process: all but its first
# request are warm.
postgres_sql "$ACL_STORE" "ALTER SYSTEM SET log_statement = 'all'"
postgres_sql "$ACL_STORE" "SELECT pg_reload_conf()" >/dev/null
wait_for grep -q 'statement: SELECT (SELECT version' "$WORK/postgres/main/log"
curl -s -b "$WORK/alice.jar" "$URL/a?[1-50]" >"$WORK/pages"
is "$(grep -c 'content of /a' "$WORK/pages")" 50 "fifty requests pass"
ok "with hardly any transaction" test "$(grep -c BEGIN "$WORK/postgres/main/log")" -le 4
ok "and few connections" test "$(connections 'count(*)')" -le 18

server_use second
server_start
cp "$WORK/alice.jar" "$WORK/before.jar"
expect 303 as=alice POST /_acl/logout
sleep 1
on_each_node expect 401 as=before GET /a

for _ in {1..6}; do
    on_each_node request from=127.9.9.9 basic=bob:wrong GET /a
done
on_each_node expect 429 from=127.9.9.9 basic=bob GET /a
on_each_node log_lacks "$POSTGRES_PASSWORD"

for uri in "${ACL_STORE/$POSTGRES_PASSWORD/wrong-secret}" \
    "${ACL_STORE/$POSTGRES_PASSWORD/a@wrong-secret}" \
    "${ACL_STORE/$POSTGRES_PASSWORD/wrong-secret\/a}" \
    "${ACL_STORE/$POSTGRES_PASSWORD/wrong-secret%zz}" \
    "${ACL_STORE/:$POSTGRES_PASSWORD/}?password=wrong-secret" \
    "${ACL_STORE/postgresql/mysql}"; do
    exits 2 aclctl --store "$uri" export
    unlike "$OUT$ERR" "secret" "the error keeps the password to itself: $ERR"
done
exits 2 aclctl init
has "$ERR" 'exists already' "init leaves a store alone"
postgres_sql "$ACL_STORE" "UPDATE mod_acl.format SET version = 99"
on_each_node ok "a store that is too new closes the node" wait_for answers 500 GET /a
log_has 'too new'

done_testing
