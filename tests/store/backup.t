#!/bin/bash
# Backup, restore and verify on a live store.
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/load.sh"

policy <<'END'
user alice
user bob
user carol
user dave
role reader view
grant reader /a to user:alice user:bob user:carol user:dave
grant viewer /caf%E9 to anyone
END
passwords alice bob carol dave
server_files /a /b
server_start
login alice bob carol dave
token=$(aclctl token create script --user alice --json | jq -r .secret)
expect 200 GET /a -H "Authorization: Bearer $token"
saved=$(aclctl export)

exits 0 aclctl backup "$WORK/backup.db"
is "$(stat -c %a "$WORK"/backup.db*)" 600 "one file, for its owner alone"
exits 0 aclctl verify "$WORK/backup.db"
exits 0 aclctl backup "$WORK/backup.db"
exits 2 aclctl backup "$WORK/site.acl"
has "$ERR" 'is not a backup' "nothing else is overwritten"

aclctl grant viewer /b to user:alice >/dev/null
aclctl revoke reader /a from user:alice >/dev/null
aclctl user disable carol >/dev/null
set_password dave "another-$PASSWORD"
aclctl token revoke "$(aclctl token list --json | jq -r '.[0].id')" >/dev/null
cp "$WORK/bob.jar" "$WORK/bob-before.jar"
expect 303 as=bob POST /_acl/logout
expect 200 as=alice GET /b
expect 403 as=alice GET /a

exits 0 aclctl restore "$WORK/backup.db"
is "$(aclctl export)" "$saved" "the policy is the backup's"
expect 200 as=alice GET /a
expect 403 as=alice GET /b
for ended in bob-before carol dave; do
    expect 401 "as=$ended" GET /a
done
expect 401 GET /a -H "Authorization: Bearer $token"
expect 200 basic=dave GET /a
has "$(aclctl log /b)" restore "the history has the restore"
exits 0 aclctl verify

note "A session that one restore ended does not come back with the next"
set_password alice "$PASSWORD"
login alice
expect 200 as=alice GET /a
exits 0 aclctl backup "$WORK/later.db"
exits 0 aclctl restore "$WORK/backup.db"
is "$(aclctl session list alice --json | jq length)" 0 "it is not listed either"
exits 0 aclctl restore "$WORK/later.db"
expect 401 as=alice GET /a
exits 0 aclctl restore "$WORK/backup.db"

head -c 20000 "$WORK/backup.db" >"$WORK/cut.db"
for broken in cut.db site.acl missing.db; do
    exits 2 aclctl restore "$WORK/$broken"
    exits 2 aclctl verify "$WORK/$broken"
done
is "$(aclctl export)" "$saved" "a broken backup changes nothing"

# On another machine.
export ACL_STORE=$WORK/elsewhere/site.db
exits 0 aclctl restore "$WORK/backup.db" --with-tokens
is "$(aclctl export)" "$saved" "a missing store is made anew"
has "$(aclctl log /a)" reader "with its history"
is "$(aclctl session list --json | jq length)" 0 "and no session"
is "$(aclctl token list --json | jq length)" 1 "and, when asked, its tokens"

done_testing
