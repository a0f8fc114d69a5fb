#!/bin/bash
# Files that are swapped, overwritten or cut short under a running server.
# variants: event prefork
ACL_TEST_STORE=sqlite
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/load.sh"

store_make other
{
    echo 'grant viewer /b to anyone'
    seq -f 'resource /m/%g' 3000
} | policy
other=$ACL_STORE
store_make site
policy <<<'grant viewer /a to anyone'
aclctl backup "$WORK/backup.db" >/dev/null
cp -p "$ACL_STORE" "$WORK/site.db"
server_files /a /b
server_start
load_start a /a

# Each child notices by itself, within a second.
opens_only() {
    ok "$3: $1 opens without a restart" wait_for answers 200 GET "$1"
    ok "and $2 closes" wait_for answers 401 GET "$2"
}

fails() {
    ok "$1: the gate fails" wait_for answers 500 GET "$2"
}

opens_only /a /b "at first"
cp -p "$other" "$ACL_STORE.new"
mv "$ACL_STORE.new" "$ACL_STORE"
opens_only /b /a "replaced by a larger store"
since=$(($(load_clock) + 1000000))
lacks "$(load_statuses a "$since")" 200 "the old store gives no allow"

cat "$WORK/site.db" >"$ACL_STORE"
opens_only /a /b "overwritten"
cat "$other" >"$ACL_STORE"
opens_only /b /a "overwritten by a larger store"
cat "$WORK/backup.db" >"$ACL_STORE"
opens_only /a /b "overwritten by a backup"
exits 0 aclctl grant viewer /b to anyone
expect 200 GET /b
load_stop a

truncate -s 8192 "$ACL_STORE"
fails "cut short" /a
truncate -s 0 "$ACL_STORE"*
fails "all files emptied" /a
log_has 'is damaged'
exits 2 aclctl verify
exits 0 aclctl restore "$WORK/backup.db"
has "$ERR" 'set aside' "the damaged files are kept"
opens_only /a /b "restored"

rm "$ACL_STORE"*
fails removed /a
exits 0 aclctl init
policy <<<'grant viewer /b to anyone'
opens_only /b /a "made anew"

done_testing
