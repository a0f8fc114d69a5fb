#!/bin/bash
# A store that cannot be used gives 500, never access, and the server recovers by itself.
# variants: event prefork-directory
ACL_TEST_STORE=sqlite
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

site_policy </dev/null
server_files /{private,open,either,observed}/a.txt
server_conf <<'END'
<Location /either>
    <RequireAll>
        Require all granted
        Require not acl edit
    </RequireAll>
</Location>
<Location /observed>
    AclObserve On
</Location>
END
server_start
login alice bob
folder=${ACL_STORE%/*}

works() {
    expect 200 as=alice GET /private/a.txt
    expect 403 as=bob GET /private/a.txt
    expect 200 GET /open/a.txt
}

# fails PATTERN: after the second that a change behind the module's back may take
# to be noticed, each request leaves one line, which names the store and the cause.
fails() {
    local before
    sleep 1
    before=$(log_count acl-error)
    expect 500 as=alice GET /private/a.txt
    expect 500 GET /open/
    is "$(log_count acl-error)" $((before + 2)) 'one line for each request'
    like "$(tail -n 1 "$ERROR_LOG")" "acl-error .*site\.db.*($1)" 'it says what is wrong'
}

# The copy shares no file with the store that the server has open.
save() {
    sqlite3 "$ACL_STORE" 'PRAGMA wal_checkpoint(TRUNCATE)' >/dev/null
    cp -p "$ACL_STORE" "$WORK/saved.db"
}

works
note 'missing'
mv "$folder" "$folder.away"
fails 'not exist|No such|missing'
expect 500 GET /either/a.txt
expect 500 GET /observed/a.txt
expect 500 POST /_acl/login -d user=alice -d "password=$PASSWORD"
expect 200 GET /_acl/assets/style.css
mv "$folder.away" "$folder"
works

note 'too new'
version=$(sqlite3 "$ACL_STORE" 'PRAGMA user_version')
sqlite3 "$ACL_STORE" 'PRAGMA user_version = 999'
fails 999
sqlite3 "$ACL_STORE" "PRAGMA user_version = $version"
works

note 'damaged'
save
head -c 8192 /dev/urandom | dd of="$ACL_STORE" conv=notrunc status=none
fails 'damaged|not a database'
cat "$WORK/saved.db" >"$ACL_STORE"
works

note 'locked, which takes a moment when no child has it open'
server_stop
mkfifo "$WORK/commands"
sqlite3 "$ACL_STORE" <"$WORK/commands" >"$WORK/lock" &
locker=$!
exec 7>"$WORK/commands"
echo "PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; SELECT 'held';" >&7
wait_for grep -q held "$WORK/lock"
server_start 7>&-
fails locked
exec 7>&-
wait "$locker"
works

note 'missing from the start'
server_stop
mv "$folder" "$folder.away"
server_start
fails 'not exist|No such|missing'
mv "$folder.away" "$folder"
works

done_testing
