#!/bin/bash
# A server's own role cannot upgrade a store, and gets its privileges on the new tables.
ACL_TEST_STORE=postgresql
. "${0%/*}/../lib/test.sh"

postgres_database site
owner=$(postgres_uri site main)
"$POSTGRES_BIN/psql" -Xq -v ON_ERROR_STOP=1 -d "$owner" -f "$ROOT/tests/store/format1/postgresql.sql" >/dev/null
postgres_sql "$owner" "CREATE ROLE web LOGIN PASSWORD '$POSTGRES_PASSWORD';
    GRANT USAGE ON SCHEMA mod_acl TO web;
    GRANT SELECT ON ALL TABLES IN SCHEMA mod_acl TO web;
    SET search_path = mod_acl;
    GRANT INSERT, UPDATE, DELETE
        ON revocation, credential, credential_event, throttle, spent_code, parked_hash, sealing_key TO web"
export ACL_STORE=${owner/acl:/web:}

exits 2 aclctl check view /staff user=bob
has "$ERR" 'aclctl verify' 'the refusal says what to do'
exits 0 aclctl --store "$owner" verify
exits 0 aclctl check view /staff user=bob
is "$(postgres_sql "$ACL_STORE" "SELECT has_table_privilege('mod_acl.directory_groups', 'INSERT'),
    has_table_privilege('mod_acl.account', 'INSERT')")" 't|f' 'it may write the new state, but not the new policy'

done_testing
