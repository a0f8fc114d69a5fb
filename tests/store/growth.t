#!/bin/bash
# SQLite's logs stay small, though no connection lives from one write to the next.
ACL_TEST_STORE=sqlite
. "${0%/*}/../lib/test.sh"

policy <<<'user alice'
for name in {1..60}; do
    aclctl token create "$name" --user alice >/dev/null 2>&1
done
is "$(aclctl token list --json | jq length)" 60 'every write is kept'
ok "the sessions' log is below 1 MiB" test "$(stat -c %s "$ACL_STORE-state-wal")" -lt $((1 << 20))
is "$(stat -c %s "$ACL_STORE-wal")" 0 "the policy's log is empty"

done_testing
