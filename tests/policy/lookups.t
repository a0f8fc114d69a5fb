#!/bin/bash
# The database and lookup lines: their errors, their secrets, and listings.
. "${0%/*}/../lib/test.sh"

db=$WORK/shop.db
sqlite3 "$db" <<'END'
CREATE TABLE orders (id, state, buyer);
INSERT INTO orders VALUES (1, 'public', 'ann'), (2, 'draft', 'Ann'), (10, 'draft', 'bob');
CREATE TABLE people (login, hash, team);
INSERT INTO people VALUES ('Ann', '0123456789abcdef0123456789abcdef', 'a;b'), ('bob', NULL, NULL), ('cy', NULL, 'staff');
END
app="database app sqlite3 $db"

# fails MESSAGE LINE...: the policy is refused.
fails() {
    printf '%s\n' "${@:2}" >"$WORK/bad.acl"
    exits 2 aclctl test "$WORK/bad.acl"
    has "$ERR" "$1" "${*: -1}"
    lacks "$OUT$ERR" hunter2 'no password is repeated'
}
fails 'expected: database NAME' 'database app oracle pass=hunter2'
fails 'expected: database NAME' 'database app pass=hunter2 user=x'
fails 'absolute path' 'database app sqlite3 shop.db'
fails 'parameter 2 is not one of' 'database app mysql user=x password=hunter2'
fails 'either its parameters or file=' 'database app mysql pass=hunter2 file=/etc/x'
fails 'timeout= is a time' "$app timeout=soon"
fails 'stated differently' "$app" 'database APP mysql pass=hunter2'
fails 'unknown database "ap"' "$app" 'lookup /a in ap "SELECT 1"'
fails 'expected: lookup' "$app" 'lookup /a in app SELECT state FROM orders'
fails 'only reads' "$app" 'lookup /a in app "DELETE FROM orders"'
fails 'one query' "$app" 'lookup /a in app "SELECT 1; DELETE FROM orders"'
fails 'the query has {key}' "$app" 'lookup /a/{id} in app "SELECT {key}"'
fails "inside the query's quotes" "$app" "lookup /a/{id} in app \"SELECT '{id}'\""
fails 'by its name' "$app" 'lookup /a/{id} in app "SELECT ?"'
fails 'is not understood' "$app" 'lookup /a/{id:hex} in app "SELECT 1"'
fails 'cache: expected a time' "$app" 'lookup /a in app "SELECT 1" cache=long'
fails 'as a column' "$app" 'lookup list /a/{id} in app "SELECT {id}"'
fails "the database's file has {o}" 'database app sqlite3 /srv/{o}.db' 'lookup /a in app "SELECT 1"'

# bad_rows MESSAGE COLUMNS: such rows are an error, never an answer.
bad_rows() {
    fails "$1" "$app" 'status draft public' 'grant viewer / to anyone' 'resource /a status=draft' \
        "lookup /a in app \"SELECT $2\"" 'expect allow view /a'
}
bad_rows 'unknown column "state"' 'state FROM orders WHERE 0'
bad_rows 'no role "boss"' "'boss' AS role, 'ann' AS user"
bad_rows '@global right' "'admin' AS role, 'ann' AS user"
bad_rows 'needs a named person' "'owner' AS role, 'anyone' AS subject"
bad_rows 'no network "lan"' "'viewer' AS role, 'ann' AS user, 'lan' AS net"
bad_rows 'needs the column role' "'ann' AS user"
bad_rows 'a list of paths' "'/b,/c' AS part_of"
bad_rows 'failed' "'/b/../c' AS part_of"
bad_rows 'differs from what the store' "'public' AS status"

shop=$(
    cat <<END
$app
status draft public
group staff
grant viewer /orders to group:staff
allow view status=public if anyone
allow browse if child(view)
lookup /orders/{id:int} in app "SELECT state AS status, 'owner' AS role, buyer AS user FROM orders WHERE id = {id}"
lookup user {name} in app "SELECT hash AS password, team AS \"group\" FROM people WHERE login = {name}"
END
)
policy <<<"$shop"
exits 0 aclctl explain edit /orders/2 user=ANN
has "$OUT" 'looked up by site:7' 'explain names the lookup'

# Without a line that lists them, an answer about many says that it is partial.
exits 0 aclctl list view /orders user=ann
has "$ERR" 'partial: no "lookup list" line finds all the resources of the lookup at site:7' 'list'
exits 0 aclctl list view /other
is "$ERR" '' 'elsewhere the list is complete'
exits 1 aclctl explain browse /orders
has "$OUT" 'partial answer' 'child()'
exits 0 aclctl who view /orders/2
is "$OUT" $'group:staff\nuser:ann' 'who finds the owner'
has "$ERR" 'partial' 'who'
exits 0 aclctl user list
has "$ERR" 'partial' 'user list'

policy <<END
$shop
lookup list /orders/{id:int} in app "SELECT id FROM orders"
lookup list user {name} in app "SELECT login AS name FROM people"
END
exits 0 aclctl list view user=ann
is "$OUT$ERR" $'/orders/1\n/orders/2' 'list'
exits 0 aclctl list view /orders/10 user=bob
is "$OUT$ERR" /orders/10 'list of one'
exits 0 aclctl check browse /orders
exits 0 aclctl who view /orders/2
is "$OUT$ERR" $'group:staff\nuser:ann\nuser:cy' 'who'
aclctl user add bo >/dev/null
is "$(aclctl user list --json | jq -r '[.[].subject] | join(" ")')" 'user:ann user:bo user:bob user:cy' 'user list'
is "$(aclctl user show ann --json | jq -c '[.has_password, .groups]')" '[true,["a;b"]]' 'user show'

# What is looked up is the application's to change, and never in the store.
exits 2 aclctl passwd ann <<<"$PASSWORD"
has "$ERR" 'change it in the application' 'a looked-up password'
lacks "$(aclctl export)" 'user:ann' 'the export has no looked-up statement'
exits 0 aclctl resource set /orders/7 status=draft
sqlite3 "$db" "INSERT INTO orders VALUES (7, 'public', 'bob')"
exits 2 aclctl check view /orders/7
exits 0 aclctl resource set /orders/7 status=
exits 0 aclctl check view /orders/7
sqlite3 "$db" "UPDATE orders SET state = 'public' WHERE id = 2; DELETE FROM orders WHERE id = 7"

# A manager of users cannot tell what an account owns in the application.
policy managers <<<$'role hr manage_users\nuser hal\ngrant hr / to user:hal'
exits 2 aclctl --as hal user add dan
has "$ERR" 'only an admin manages users' 'a delegate'

# One file for each value of a placeholder.
mkdir "$WORK/north"
cp "$db" "$WORK/north/shop.db"
policy branches <<END
database branch sqlite3 $WORK/{b}/shop.db
resource /branches/north
resource /branches/south
lookup /branches/{b}/{id:int}.pdf in branch "SELECT state AS status FROM orders WHERE id = {id}"
lookup list /branches/{b}/{id:int}.pdf in branch "SELECT id FROM orders"
END
exits 0 aclctl check view /branches/north/1.pdf
exits 1 aclctl check view /branches/north/10.pdf
exits 1 aclctl check view /branches/south/1.pdf
not_ok 'a missing file is not created' test -e "$WORK/south"
exits 0 aclctl list view /branches
is "$OUT" $'/branches/north/1.pdf\n/branches/north/2.pdf' 'each registered branch is listed'
has "$ERR" partial 'there may be other branches'
exits 0 aclctl list view /branches/north
is "$ERR" '' 'one branch is complete'

# A password among the parameters is shown only by an export with secrets.
echo 'database other mysql user=gate pass=hunter2 timeout=1s' >"$WORK/other.acl"
run aclctl apply "$WORK/other.acl" --dry-run
has "$OUT" '+ database other mysql timeout=1s (hidden)' 'apply hides it'
aclctl apply "$WORK/other.acl" >/dev/null
lacks "$(aclctl log && aclctl log --json && aclctl export --no-secrets)" hunter2 'the log hides it'
aclctl export --source other.acl >"$WORK/exported.acl"
has "$(aclctl apply "$WORK/exported.acl" --source other.acl)" 'no change' 'the export is whole'

done_testing
