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

done_testing
