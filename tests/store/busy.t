#!/bin/bash
# Restarts and writers, all at once: no wrong answer and no lost change.
# variants: event prefork
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/load.sh"

policy <<'END'
user alice
grant viewer /open to user:alice
grant owner /owned to user:w1 user:w2 user:w3 user:w4
END
passwords alice
server_files /open /closed
server_start
login alice
load_start open /open -b "$WORK/alice.jar"
load_start closed /closed -b "$WORK/alice.jar"

writers=()
for writer in 1 2 3 4; do
    {
        aclctl revoke owner /owned from "user:w$writer" >/dev/null 2>&1 || true
        for ((i = 0; i < 15; i++)); do
            aclctl grant viewer "/w/$writer/$i" to user:bob >/dev/null
        done
    } &
    writers+=($!)
done
for _ in 1 2 3 4; do
    server_graceful
done
for id in "${writers[@]}"; do
    ok "every change of a writer is confirmed" wait "$id"
done

is "$(aclctl list view /w user=bob | wc -l)" 60 "and is there"
is "$(aclctl who share /owned | grep -c user:w)" 1 "of four owners who leave at once, one stays"
# A restart may close a connection that curl has just chosen to use again.
like "$(load_statuses open)" '^(000 )?200$' "what is open stayed open"
like "$(load_statuses closed)" '^(000 )?403$' "what is closed stayed closed"
exits 0 aclctl verify

done_testing
