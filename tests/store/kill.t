#!/bin/bash
# A writer that is killed at any point leaves the old policy or the new one.
ACL_TEST_STORE=sqlite
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/load.sh"

# Each closes a different page, at opposite ends of the store. Only half a change
# could open both, or close both.
write_policy() {
    echo "grant viewer / to anyone"
    echo "deny * /$1 to anyone"
    seq -f "resource /m/$1/%g type=t" 1000
}
store_make site
write_policy a >"$WORK/old.acl"
write_policy z >"$WORK/new.acl"
policy <"$WORK/new.acl"
new=$(aclctl export | md5sum)
policy <"$WORK/old.acl"
old=$(aclctl export | md5sum)
server_files /a /z
server_start

# traced_apply STRACE-OPTION...
traced_apply() {
    ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 strace -qq -o "$WORK/trace" "$@" \
        aclctl apply "$WORK/new.acl" --source site >/dev/null 2>&1 || true
}

declare -A outcomes=()
kill_at() {
    local before='' exported pages
    traced_apply -e "trace=$1" -e "inject=$1:signal=KILL:when=$2" 2>/dev/null
    ok "killed at $1 $2" grep -q 'killed by SIGKILL' "$WORK/trace"
    # A commit that was written but not announced appears when SQLite next
    # rebuilds the log's index, which may be at any moment.
    exported=$(aclctl export | md5sum)
    until [[ $exported == "$before" ]]; do
        before=$exported
        request GET /a
        pages=$STATUS
        request GET /z
        exported=$(aclctl export | md5sum)
    done
    case "$pages $STATUS $exported" in
    "403 200 $old") outcomes[old]=1 && pass "the old policy is whole" ;;
    "200 403 $new") outcomes[new]=1 && pass "the new policy is whole" ;;
    *) fail "one policy is whole" "$pages $STATUS" ;;
    esac
    exits 0 aclctl verify
    policy <"$WORK/old.acl"
}

traced_apply -e trace=pwrite64,fdatasync
writes=$(grep -c ^pwrite64 "$WORK/trace")
syncs=$(grep -c ^fdatasync "$WORK/trace")
policy <"$WORK/old.acl"
for ((point = 0; point < 12; point++)); do
    kill_at pwrite64 $((1 + writes * point / 14))
done
for ((point = 1; point <= syncs; point++)); do
    kill_at fdatasync "$point"
done
is "${#outcomes[@]}" 2 "some kills came before the commit, and some after"

note 'a writer that died after disabling an account, but before deleting its tokens'
aclctl user add bob >/dev/null
aclctl backup "$WORK/enabled.db" >/dev/null
for revival in 'user enable bob' "restore $WORK/enabled.db"; do
    token=$(aclctl token create script --user bob --json | jq -r .secret)
    expect 200 GET /z -H "Authorization: Bearer $token"
    rows=$(sqlite3 -cmd '.timeout 20000' "$ACL_STORE-state" '.mode insert credential' 'SELECT * FROM credential')
    aclctl user disable bob >/dev/null
    sqlite3 -cmd '.timeout 20000' "$ACL_STORE-state" "$rows"
    read -ra words <<<"$revival"
    exits 0 aclctl "${words[@]}"
    is "$(aclctl token list --json | jq length)" 0 "${words[*]:0:1} brings no token back"
done

done_testing
