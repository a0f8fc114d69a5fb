#!/bin/bash
# A confirmed change holds at once, whatever other tools have done to the store's files.
# variants: event prefork
ACL_TEST_STORE=sqlite
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/load.sh"

policy <<<'user alice'
passwords alice
aclctl grant viewer /a to user:alice >/dev/null
server_files /a
server_start

# revocations_hold: with the caches warm, a grant and then a session are ended.
revocations_hold() {
    login alice
    expect 200 as=alice GET /a
    aclctl revoke viewer /a from user:alice >/dev/null
    expect 403 as=alice GET /a
    aclctl grant viewer /a to user:alice >/dev/null
    expect 200 as=alice GET /a
    aclctl session end --all >/dev/null
    expect 401 as=alice GET /a
}

reader_start() {
    rm -f "$WORK/commands" "$WORK/reading"
    mkfifo "$WORK/commands"
    sqlite3 -cmd '.timeout 20000' "$ACL_STORE" <"$WORK/commands" >"$WORK/reading" &
    reader=$!
    exec 7>"$WORK/commands"
    echo "BEGIN; SELECT count(*) FROM statement;" >&7
    wait_for test -s "$WORK/reading"
}

reader_stop() {
    exec 7>&-
    wait "$reader"
}

log_is_empty() {
    [[ ! -s $ACL_STORE-wal ]]
}

note 'the sqlite3 shell, and a backup made with it'
for file in "$ACL_STORE"{,-state}; do
    sqlite3 -cmd '.timeout 20000' "$file" .tables ".backup $WORK/copy.db" >/dev/null
done
revocations_hold

note 'logs and their indexes removed, as the shell does when it is the last to leave'
sqlite3 -cmd '.timeout 20000' "$ACL_STORE-state" 'PRAGMA wal_checkpoint(TRUNCATE)' >/dev/null
rm "$ACL_STORE"{,-state}-{wal,shm}
revocations_hold

note 'mapped files cut short'
truncate -s 0 "$ACL_STORE"-{lock,shm,state-shm}
revocations_hold

note 'a long reader'
reader_start
revocations_hold
aclctl revoke viewer /a from user:alice >/dev/null
not_ok 'the reader keeps the log from being emptied' log_is_empty
reader_stop
ok 'it is emptied once the reader has gone' wait_for log_is_empty
cp "$ACL_STORE" "$WORK/alone.db"
exits 1 aclctl --store "$WORK/alone.db" check view /a user=alice

note 'a writer that is killed between its commit and its second stamp'
login alice
expect 403 as=alice GET /a
ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 strace -qq -o "$WORK/trace" -P "$ACL_STORE-lock" \
    -e trace=pwrite64 -e inject=pwrite64:signal=KILL:when=2 \
    aclctl grant viewer /a to user:alice >/dev/null 2>&1 || true
ok 'it was killed' grep -q 'killed by SIGKILL' "$WORK/trace"
expect 200 as=alice GET /a
ok 'the server finishes its work' wait_for log_is_empty

note 'commits and checkpoints happen only under the lock, so none can race another'
ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 strace -qq -y -o "$WORK/trace" -e trace=fcntl,pwrite64,ftruncate \
    aclctl grant viewer /b to user:alice >/dev/null
is "$(awk '/F_OFD_SETLK.*F_WRLCK.*= 0/ { held = "held" } /F_OFD_SETLK.*F_UNLCK/ { held = "" }
    /^(pwrite64|ftruncate).*site\.db(-wal)?>/ { print held ? held : $0 }' "$WORK/trace" | sort -u)" \
    held 'every write to the file or its log'

note 'a server that may not write the policy empties the log when it stops'
server_stop
((EUID != 0)) || chmod g-w "$ACL_STORE"{,-wal,-shm}
server_start
reader_start
aclctl revoke viewer /a from user:alice >/dev/null
expect 403 as=alice GET /a
reader_stop
server_stop
ok 'the log is empty' log_is_empty

done_testing
