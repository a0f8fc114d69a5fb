#!/bin/bash
# Lookups in an application's MariaDB database.
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/lookups.sh"
. "$ROOT/tests/lib/mariadb.sh"

mariadb_new
mariadb_sql mysql <<'END'
CREATE DATABASE shop;
CREATE USER gate@localhost IDENTIFIED BY 'top-secret';
GRANT ALL ON shop.* TO gate@localhost;
DELIMITER //
CREATE FUNCTION shop.wipe() RETURNS INT BEGIN DELETE FROM shop.notes; RETURN 1; END //
END
app_sql() { mariadb_sql shop; }
printf '# The shop\nsock=%s\ndbname=shop user=gate\npass=top-secret\n' "$MARIADB_SOCKET" >"$WORK/shop.database"

shop_start "mysql file=$WORK/shop.database"
test_resources
test_users
test_outage mariadb_stop mariadb_start
test_limits "mysql file=$WORK/shop.database" "SELECT SLEEP(60) AS type" "SELECT wipe() AS type"

# MariaDB takes these two names for equal.
expect 401 basic=änn GET /orders/2
app_sql <<<"INSERT INTO people VALUES ('zoë', '$(hash_of "$PASSWORD")', NULL, FALSE);"
expect 403 basic=zoë GET /orders/2
expect 401 basic=zoe GET /orders/2
app_sql <<<"INSERT INTO people VALUES ('Eve', '$(hash_of "$PASSWORD")', NULL, FALSE);
    INSERT INTO members VALUES ('Ève', 'north');"
expect 403 basic=eve GET /orders/2
app_sql <<<"INSERT INTO members VALUES ('Eve', 'north');"
expect 200 basic=eve GET /orders/2

# Binary strings, such as MediaWiki's, come without a final NUL.
app_sql <<<"CREATE TABLE pages (id INT, state VARBINARY(40)); INSERT INTO pages VALUES (1, 'public'), (2, 'public\\0');"
policy pages <<<'lookup /pages/{id:int} in app "SELECT state AS status FROM pages WHERE id = {id}"'
exits 0 aclctl check view /pages/1
exits 2 aclctl check view /pages/2

# Connections are kept, and a restart between two requests costs neither.
connections() { app_sql <<<"SHOW GLOBAL STATUS LIKE 'Connections'" | cut -f 2; }
expect 401 GET /orders/2
before=$(connections)
for _ in 1 2 3; do
    expect 401 GET /orders/2
done
is "$(connections)" $((before + 1)) 'only the count itself made a connection'
mariadb_stop
mariadb_start
expect 401 GET /orders/2

# A server that hangs, with a connection open and without.
policy frozen <<END
database frozen mysql file=$WORK/shop.database timeout=1s connections=1
lookup /open/{name} in frozen "SELECT 'draft' AS status"
END
is_back() { request GET /open/a.txt && ((STATUS == 200)); }
wait_for is_back
kill -STOP "${PROCESS_IDS[mariadb]}"
for _ in 1 2 3; do
    expect 503 GET /open/a.txt
done
log_has '2 earlier queries are still unanswered'
kill -CONT "${PROCESS_IDS[mariadb]}"
ok 'the lookups come back with the server' wait_for is_back

done_testing
