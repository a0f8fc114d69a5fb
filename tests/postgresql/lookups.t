#!/bin/bash
# Lookups in an application's PostgreSQL database.
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/lookups.sh"

# aclctl exits without waiting for a connection's thread, so what OpenSSL keeps
# for that thread would be reported as a leak.
ASAN_OPTIONS+=:detect_leaks=0

postgres_new shop
uri=$(postgres_uri postgres shop)
app_sql() { postgres_sql "$uri" "$(cat)"; }
stop() { postgres_stop shop; }
start() { postgres_start shop; }

shop_start "pgsql $uri"
test_resources
test_users
test_outage stop start
test_limits "pgsql $uri" "SELECT pg_sleep(60) AS type" \
    "WITH gone AS (DELETE FROM notes RETURNING state) SELECT state AS status FROM gone"

# A restart between two requests costs neither.
stop
start
expect 401 GET /orders/2

# A server that hangs, with a connection open and without.
policy frozen <<END
database frozen pgsql $uri timeout=1s
lookup /open/{name} in frozen "SELECT 'draft' AS status"
END
is_back() { request GET /open/a.txt && ((STATUS == 200)); }
wait_for is_back
postgres_signal shop STOP
expect 503 GET /open/a.txt
expect 503 GET /open/a.txt
postgres_signal shop CONT
ok 'the lookups come back with the server' wait_for is_back

# Booleans and times come as PostgreSQL prints them.
policy frozen <<'END'
lookup /timed/{n:int} in app "SELECT 'viewer' AS role, 'cy' AS user, FALSE AS mfa, now() + {n} * interval '1 day' AS until"
END
exits 0 aclctl check view /timed/1 user=cy
exits 1 aclctl check view /timed/0 user=cy at=2100-01-01

# libpq quotes what it cannot parse.
cat >"$WORK/bad.acl" <<END
database bad pgsql postgresql://shop:top%secret@127.0.0.1:${POSTGRES_PORTS[shop]}/shop
lookup /bad in bad "SELECT 1 AS type"
END
run aclctl apply "$WORK/bad.acl"
has "$ERR" 'its parameters are malformed' 'apply warns of a database that cannot be used'
expect 503 GET /bad
lacks "$OUT$ERR$(cat "$ERROR_LOG")" secret 'no password is in a message'

done_testing
