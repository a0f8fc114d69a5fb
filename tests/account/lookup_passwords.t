#!/bin/bash
# Whose password counts when the store and an application have the same name.
# variants: event
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/lookups.sh"

db=$WORK/app.db
stored=$(hash_of "$PASSWORD")
own=(hand file htpasswd changed)
imported=(lovd renamed moop csv)

policy <<END
user hand
user file password=$stored
grant viewer /a to authenticated
END
cd "$WORK" || exit
printf 'username\tpassword\nlovd\t%s\nchanged\t%s\n' "$stored" "$stored" >users.tsv
exits 0 aclctl import lovd users.tsv
exits 0 aclctl import lovd - --source nightly <<<$'username\tpassword\nrenamed\t'"$stored"
exits 0 aclctl import csv - <<<$'user,password\ncsv,'"$stored"
echo "{\"moop\": {\"password\": \"$stored\"}}" >users.json
echo '[]' >groups.json
exits 0 aclctl import moop users.json groups.json
exits 0 aclctl import htpasswd - --source staff < <(htpasswd -nbs htpasswd "$PASSWORD")
passwords hand changed
server_files /a
server_start
login lovd # This upgrades the imported hash.

sqlite3 "$db" 'CREATE TABLE people (login, hash, shut); CREATE TABLE leavers (login)'
for user in "${own[@]}" "${imported[@]}"; do
    sqlite3 "$db" "INSERT INTO people VALUES ('$user', '$(hash_of theirs)', 0)"
done
policy app <<END
database app sqlite3 $db
lookup user {name} in app "SELECT hash AS password, shut AS locked FROM people WHERE login = {name}"
lookup user {name} in app "SELECT 1 AS disabled FROM leavers WHERE login = {name}"
END
for user in "${own[@]}"; do
    expect 401 "basic=$user:theirs" GET /a
    expect 200 "basic=$user" GET /a
done
for user in "${imported[@]}"; do
    expect 200 "basic=$user:theirs" GET /a
    expect 401 "basic=$user" GET /a
done

note "The application's locks hold only for its own accounts"
sqlite3 "$db" 'UPDATE people SET shut = 1'
expect 200 basic=hand GET /a
expect 401 basic=lovd:theirs GET /a

note "A lookup that gives no password can still shut a stored account"
sqlite3 "$db" "DELETE FROM people WHERE login = 'hand'; INSERT INTO leavers VALUES ('hand')"
expect 401 basic=hand GET /a

done_testing
