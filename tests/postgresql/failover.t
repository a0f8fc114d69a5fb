#!/bin/bash
# The primary dies under load, and a synchronous standby takes over.
ACL_TEST_STORE=postgresql
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/load.sh"

. "$ROOT/tests/lib/nodes.sh"

store_make site
postgres_new standby main
primary=$ACL_STORE
postgres_sql "$primary" "ALTER SYSTEM SET synchronous_standby_names = '*'"
postgres_sql "$primary" "SELECT pg_reload_conf()" >/dev/null
is_synchronous() {
    [[ $(postgres_sql "$primary" "SELECT sync_state FROM pg_stat_replication") == sync ]]
}
wait_for is_synchronous
exits 2 aclctl --store "$(postgres_uri site standby)?target_session_attrs=any" export
has "$ERR" 'is a standby' "a standby is never read"

ACL_STORE=$(postgres_uri site main standby)
nodes_start
on_each_node load_this_node a
on_each_node load_this_node b
on_each_node this_node_gives a 0 200 "all is well at first"

# A writer goes on through the failover, and notes what was confirmed.
for ((i = 0; i < 400; i++)); do
    [[ ! -e $WORK/enough ]] || break
    if aclctl grant viewer "/w/$i" to user:bob >/dev/null 2>&1; then echo "/w/$i"; else sleep 0.1; fi
done >"$WORK/confirmed" &
writer=$!
has_confirmed() {
    (($(wc -l <"$WORK/confirmed") >= $1))
}
wait_for has_confirmed 5
exits 0 aclctl revoke viewer /a from user:alice
since=$(past_the_bound)

postgres_signal main KILL
postgres_stop main
on_each_node this_node_gives a "$(past_the_bound)" 503 "with no primary there is no answer"
postgres_sql "$(postgres_uri site standby)" "SELECT pg_promote()" >/dev/null
on_each_node this_node_recovers 403 /a
wait_for has_confirmed $(($(wc -l <"$WORK/confirmed") + 5))
touch "$WORK/enough"
wait "$writer"

is "$(aclctl list view /w user=bob | sort | comm -13 - <(sort "$WORK/confirmed"))" '' \
    "no confirmed change is lost"
on_each_node this_node_never_allows a "$since" "the revocation held throughout"
on_each_node this_node_never_allows b 0 "what is closed never opened"
exits 0 aclctl grant viewer /b to user:alice
on_each_node this_node_recovers 200 /b
exits 0 aclctl verify

done_testing
