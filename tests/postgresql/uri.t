#!/bin/bash
# A password stays out of the message, however its URI is mistyped.
. "${0%/*}/../lib/test.sh"

# No server listens in this folder.
host=${WORK//\//%2F}
for uri in "$host?password=hush@$host" "$host:5432?password=a@${host}hush" \
    "$host/db&password=hush" "$host/db;PASSWORD=hush" "al:a@hush@$host/db" \
    "al:1/hush@$host/db" "al:hush%zz@$host/db"; do
    exits 2 aclctl --store "postgresql://$uri" export
    has "$ERR" 'URI is malformed' 'it is refused'
    is "$(grep -c hush <<<"$OUT$ERR")" 0 'without the password'
done
for uri in "al:hush@$host/db" "al:hush?@$host/db" "$host/db?password=hush"; do
    exits 2 aclctl --store "postgresql://$uri" export
    has "$ERR" 'is unavailable' 'a sound one is tried'
    is "$(grep -c hush <<<"$OUT$ERR")" 0 'and named without the password'
done

done_testing
