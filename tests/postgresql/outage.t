#!/bin/bash
# The database stops, freezes and crashes under load.
ACL_TEST_STORE=postgresql
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/load.sh"

. "$ROOT/tests/lib/nodes.sh"

nodes_start
on_each_node load_this_node a
on_each_node load_this_node b
on_each_node this_node_gives a 0 200 "all is well at first"

exits 0 aclctl grant viewer /kept to user:bob
postgres_stop main
on_each_node this_node_gives a "$(past_the_bound)" 503 "stopped, it stops allowing"
on_each_node log_has 'is unavailable'
exits 2 aclctl grant viewer /b to anyone
postgres_start main
on_each_node this_node_recovers 200 /a
exits 0 aclctl check view /kept user=bob

postgres_signal main STOP
on_each_node this_node_gives a "$(past_the_bound)" 503 "frozen, it answers all the same"
expect 503 POST /_acl/login -d user=bob -d password=any
postgres_signal main CONT
on_each_node this_node_recovers 200 /a

exits 0 aclctl revoke viewer /a from user:alice
since=$(past_the_bound)
postgres_signal main KILL
postgres_stop main
postgres_start main
on_each_node this_node_recovers 403 /a
on_each_node this_node_never_allows a "$since" "a revocation outlives a crash"
on_each_node this_node_never_allows b 0 "what is closed never opened"
on_each_node log_lacks "$POSTGRES_PASSWORD"

done_testing
