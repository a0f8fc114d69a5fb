#!/bin/bash
# A used store of format 1 opens whole, whoever meets it first.
. "${0%/*}/../lib/test.sh"
old=$ROOT/tests/store/format1
# shellcheck source=tests/store/format1/secrets.sh
. "$old/secrets.sh"

composed=Vertr%C3%A4ge
decomposed=Vertra%CC%88ge
on_mac=$'Vertra\xcc\x88ge'
age=$((EPOCHSECONDS - MADE))
rejuvenate="UPDATE credential SET created = created + $age, expires = expires + $age,
    used = CASE used WHEN 0 THEN 0 ELSE used + $age END"

uses_sqlite() {
    [[ ${ACL_TEST_STORE:-sqlite} == sqlite ]]
}

# old_store NAME [MODE]: exports a new copy of the old store, whose policy has MODE.
old_store() {
    if ! uses_sqlite; then
        postgres_database "$1"
        ACL_STORE=$(postgres_uri "$1" main)
        "$POSTGRES_BIN/psql" -Xq -v ON_ERROR_STOP=1 -d "$ACL_STORE" -f "$old/postgresql.sql" \
            -c "SET search_path = mod_acl; $rejuvenate" >/dev/null
        export ACL_STORE
        return
    fi
    export ACL_STORE=$WORK/stores/$1/site.db
    mkdir -p "${ACL_STORE%/*}"
    sqlite3 "$ACL_STORE" ".read $old/policy.sql" 'PRAGMA journal_mode = WAL' >/dev/null
    sqlite3 "$ACL_STORE-state" ".read $old/state.sql" "$rejuvenate" 'PRAGMA journal_mode = WAL' >/dev/null
    touch "$ACL_STORE"{,-state}-{wal,shm}
    chgrp "$SERVER_GROUP" "$ACL_STORE"*
    chmod 660 "$ACL_STORE"*
    chmod "${2:-660}" "$ACL_STORE"{,-wal,-shm}
}

format() {
    if uses_sqlite; then
        sqlite3 -cmd '.timeout 20000' "$ACL_STORE" 'PRAGMA user_version'
    else
        postgres_sql "$ACL_STORE" 'SELECT version FROM mod_acl.format'
    fi
}

note 'the server meets it first, and may write neither the policy nor the folder'
old_store site 640
server_files /{vault,staff,annex}/a /page.txt {/mac,/twins,/disputed}/"$on_mac"/a $'/latin1/\xe4'
server_conf <<<'AclSessionIdle 8h'
server_check
is "$(format)" 1 'a check of the configuration leaves it alone'
server_start
expect 200 GET /vault/a -b "acl_session=$ALICE_SESSION"
is "$(format)" 2 'the format is raised'
expect 403 GET /vault/a -b "acl_session=$BOB_SESSION"
expect 200 GET /staff/a -b "acl_session=$BOB_SESSION"
expect 200 from=127.5.0.1 GET /staff/a
expect 401 GET /staff/a
expect 200 GET /vault/a -H "Authorization: Bearer $ALICE_MFA_TOKEN"
expect 200 GET "/mac/$decomposed/a" -H "Authorization: Bearer $BOB_TOKEN"
expect 403 GET /staff/a -H "Authorization: Bearer $BOB_TOKEN"
expect 401 GET /staff/a -H "Authorization: Bearer $BOB_REVOKED_TOKEN"
expect 303 as=guest GET "/_acl/link?key=$BOB_LINK"
expect 200 as=guest GET "/mac/$decomposed/a"
expect 200 GET "/_acl/invitation?key=$CAROL_INVITATION"
expect 200 as=alice POST /_acl/login -d "user=alice&password=$PASSWORD"
[[ $BODY =~ name=\"pending\"\ value=\"([^\"]+)\" ]]
pending=${BASH_REMATCH[1]}
expect 401 as=alice POST /_acl/login -d "pending=$pending&code=Recovery-Code"
expect 303 as=alice POST /_acl/login -d "pending=$pending&code=$(oathtool --totp --base32 "$ALICE_TOTP_SECRET")"

note 'paths in either spelling'
for name in $composed $decomposed; do
    expect 401 GET "/mac/$name/a"
    expect 401 GET "/twins/$name/a"
    expect 403 GET "/disputed/$name/a"
    exits 0 aclctl check view "/twins/$name" user=bob
    exits 1 aclctl check view "/twins/$name" user=mallory
done
expect 401 GET '/page.txt?id=a'
expect 401 GET /latin1/%E4
expect 200 GET /annex/a -b "acl_session=$BOB_SESSION"
exits 0 aclctl verify
upgraded=$(aclctl export | sed 's/ from=[^ ]*//')
lacks "$(grep -v ^route <<<"$upgraded")" "$on_mac" 'one spelling is left'
exits 0 aclctl revoke viewer "/twins/$composed" from user:carol
exits 1 aclctl check view "/twins/$decomposed" user=carol

note 'the history'
run aclctl log
has "$OUT" 'by bob: revoke' 'the old changes are there'
has "$OUT" 'by upgrade: two Unicode spellings' 'and so is the merging'
exits 0 aclctl check view "/mac/$composed/plans" user=carol
exits 0 aclctl undo 8
exits 1 aclctl check view "/mac/$composed/plans" user=carol
server_stop

note 'an old invitation, too, works only while its maker could make it'
rejuvenate="$rejuvenate; UPDATE credential_event SET actor = 'mallory' WHERE account = 'carol'" old_store invited
server_start
request POST /_acl/invitation -d "key=$CAROL_INVITATION&password=$PASSWORD"
expect 401 basic=carol GET /staff/a
server_stop

note 'a migration that is killed'
call=pwrite64
uses_sqlite || call=sendto
traced() {
    ASAN_OPTIONS=$ASAN_OPTIONS:detect_leaks=0 strace -qq -o "$WORK/trace" -e "trace=$call" "$@" \
        aclctl token list >/dev/null || true
}
old_store counted
traced
calls=$(grep -c "^$call" "$WORK/trace")
tokens=$(aclctl token list)
for point in 1 2 3 4 5 6; do
    old_store "killed$point"
    traced -e "inject=$call:signal=KILL:when=$((calls * point / 7))" 2>/dev/null
    ok "killed at point $point" grep -q 'killed by SIGKILL' "$WORK/trace"
    is "$(aclctl export | sed 's/ from=[^ ]*//')" "$upgraded" 'the policy is whole'
    is "$(aclctl token list)" "$tokens" 'and so are the tokens'
done

note 'a backup of format 1'
sqlite3 "$WORK/backup.db" ".read $old/backup.sql" "$rejuvenate"
before=$(sha256sum <"$WORK/backup.db")
store_make restored
exits 0 aclctl restore --with-tokens "$WORK/backup.db"
is "$(aclctl export | sed 's/ from=[^ ]*//')" "$upgraded" 'the policy is whole'
is "$(aclctl token list)" "$tokens" 'and so are the tokens'
is "$(sha256sum <"$WORK/backup.db")" "$before" 'the backup is as it was'

done_testing
