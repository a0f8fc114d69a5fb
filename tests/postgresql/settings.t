#!/bin/bash
# URIs, encodings and server settings other than the defaults.
ACL_TEST_STORE=postgresql
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/load.sh"

policy <<<'grant viewer /a to anyone'
port=${POSTGRES_PORTS[main]}
server_files /a /b

note 'two hosts with an address each, of which the first is down'
ACL_STORE="postgresql://acl:$POSTGRES_PASSWORD@db1.invalid:$(free_port),db2.invalid:$port/site"
ACL_STORE+='?hostaddr=127.0.0.1,127.0.0.1'
server_start
expect 200 GET /a
expect 401 GET /b
server_stop

note 'encodings'
for encoding in LATIN9 WIN1252 SQL_ASCII EUC_JP; do
    postgres_sql "$(postgres_uri postgres main)" \
        "CREATE DATABASE \"$encoding\" ENCODING '$encoding' LOCALE 'C' TEMPLATE template0"
    ACL_STORE=$(postgres_uri "$encoding" main)
    if [[ $encoding == EUC_JP ]]; then
        exits 2 aclctl init
        has "$ERR" "encoding EUC_JP" 'the refusal names the encoding'
        continue
    fi
    PGCLIENTENCODING=UTF8 exits 0 aclctl init
    policy <<<'grant viewer /€/%81%A4%FF to anyone'
    has "$(aclctl export)" '/€/%81%A4%FF' "$encoding keeps every byte"
done

note 'a change waits for the synchronous standby, whatever synchronous_commit says'
ACL_STORE=$(postgres_uri site main)
postgres_sql "$ACL_STORE" "ALTER SYSTEM SET synchronous_commit = local"
postgres_sql "$ACL_STORE" "ALTER SYSTEM SET synchronous_standby_names = absent"
postgres_stop main
postgres_start main
aclctl grant viewer /b to anyone >"$WORK/writer" 2>&1 &
writer=$!
cancels_a_wait() {
    [[ $(postgres_sql "$ACL_STORE" "SELECT pg_cancel_backend(pid) FROM pg_stat_activity
        WHERE wait_event = 'SyncRep'") == t ]]
}
ok 'the writer waits' wait_for cancels_a_wait
not_ok 'a cancelled wait confirms nothing' wait "$writer"
has "$(<"$WORK/writer")" 'may not have reached its standby' 'and says why'

done_testing
