#!/bin/bash
# AclStoreStaleness says how long a server goes on without its database.
ACL_TEST_STORE=postgresql
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/load.sh"
. "$ROOT/tests/lib/nodes.sh"

# One process, so that every request meets the same copy of the policy.
server_conf <<'END'
AclStoreStaleness 3600s
StartServers 1
ServerLimit 1
MaxRequestWorkers 8
END
nodes_start
exits 0 aclctl grant viewer /b to anyone
on_each_node this_node_recovers 200 /b
expect 200 GET /b

postgres_signal main STOP
server_use second
ok 'by default, it soon stops allowing' wait_for answers 503 GET /b
server_use main
expect 200 GET /b
postgres_signal main CONT

done_testing
