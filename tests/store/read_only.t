#!/bin/bash
# A server that may not write the policy still obeys each change at once.
# variants: event prefork
ACL_TEST_STORE=sqlite
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/load.sh"

store_make site --read-only
chmod 755 "${ACL_STORE%/*}"
policy <<<'user alice'
passwords alice
server_files /a
# Without root the server is this user, so the modes have to be taken away.
change() {
    ((EUID == 0)) || chmod u+w "$ACL_STORE"{,-wal,-shm}
    exits 0 aclctl "$@"
    ((EUID == 0)) || chmod a-w "$ACL_STORE"{,-wal,-shm}
}
change verify
server_start
login alice

for _ in 1 2 3; do
    expect 403 as=alice GET /a
    change grant viewer /a to user:alice
    expect 200 as=alice GET /a
    change revoke viewer /a from user:alice
done
expect 403 as=alice GET /a

note 'a request that meets an index of the log which another process has yet to rebuild'
if ((EUID == 0)); then
    coproc READER { sqlite3 -cmd '.timeout 20000' "$ACL_STORE"; }
    echo 'SELECT count(*) FROM statement;' >&"${READER[1]}"
    read -r -u "${READER[0]}"
    dd if=/dev/zero of="$ACL_STORE-shm" bs=96 count=1 conv=notrunc status=none
    (sleep 0.3 && aclctl export >/dev/null) &
    expect 403 as=alice GET /not-yet-cached
    wait $!
    echo .quit >&"${READER[1]}"
fi
log_lacks acl-error

done_testing
