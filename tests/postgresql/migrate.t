#!/bin/bash
# A whole store moves to PostgreSQL and back.
ACL_TEST_STORE=sqlite
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/load.sh"

store_make site
{
    printf '%s\n' 'user alice name="Éloïse \\ \"q\""'
    echo 'grant viewer /a to user:alice'
    echo 'grant viewer /caf%E9/%C3%A9 to anyone'
    seq -f 'grant viewer /m/%g to user:bob' 1200
} | policy
passwords alice
aclctl revoke viewer /m/7 from user:bob >/dev/null
server_files /a /b
server_start
login alice
describe() {
    aclctl export
    aclctl log --json
    aclctl list view / user=bob
}
original=$(describe | md5sum)
first=$ACL_STORE

postgres_database site
for destination in "$(postgres_uri site main)" "$WORK/stores/back/site.db"; do
    exits 0 aclctl migrate "$destination"
    lacks "$OUT" "$POSTGRES_PASSWORD" "no password is printed"
    exits 2 aclctl migrate "$destination"
    has "$ERR" 'is not empty' "a store in use is not overwritten"
    ACL_STORE=$destination
    is "$(describe | md5sum)" "$original" "policy and history are the same"
    server_restart
    expect 200 as=alice GET /a
    expect 403 as=alice GET /b
    expect 404 GET /caf%E9/%C3%A9
done
exits 0 aclctl --store "$first" verify

make -s -C "$ROOT" BUILD="$BUILD/without-libpq" POSTGRESQL=no CFLAGS=-O0 "$BUILD/without-libpq/aclctl"
lacks "$(ldd "$BUILD/without-libpq/aclctl")" libpq "a build can do without libpq"
exits 0 "$BUILD/without-libpq/aclctl" check view /a user=alice
exits 2 "$BUILD/without-libpq/aclctl" --store "$(postgres_uri site main)" export
has "$ERR" 'no PostgreSQL support' "and then says so"

done_testing
