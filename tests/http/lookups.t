#!/bin/bash
# Lookups in an SQLite file.
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/lookups.sh"

file="$WORK/shop #1?.db"
app_sql() { sqlite3 -bail -cmd '.timeout 9000' "$file"; }
hide() { mv "$file" "$WORK/hidden"; }
restore() {
    not_ok 'a missing file is not created' test -e "$file"
    mv "$WORK/hidden" "$file"
}

shop_start "sqlite3 \"$file\""
test_resources
test_users
test_outage hide restore
test_limits "sqlite3 \"$file\"" \
    "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) AS type FROM n" \
    "WITH gone AS (SELECT 1) DELETE FROM notes"

# The file is replaced, and then its schema changes.
cp "$file" "$WORK/copy"
sqlite3 "$WORK/copy" "UPDATE orders SET state = 'public' WHERE id = 3"
expect 401 GET /orders/3
mv "$WORK/copy" "$file"
expect 200 GET /orders/3
app_sql <<<'ALTER TABLE orders ADD COLUMN note TEXT;'
expect 200 GET /orders/3
app_sql <<<'ALTER TABLE orders RENAME COLUMN state TO phase;'
expect 500 GET /orders/3
body_lacks 'no such column'
log_has 'the lookup at site:8 of /orders/3 in the database "app" failed: no such column: state'

done_testing
