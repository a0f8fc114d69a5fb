#!/bin/bash
# With the rights that docs/postgresql.md lists, a server keeps sessions but cannot change the policy.
ACL_TEST_STORE=postgresql
. "${0%/*}/../lib/test.sh"

policy <<'END'
user alice
grant owner /a to user:alice
END
passwords alice
postgres_sql "$ACL_STORE" "CREATE ROLE web LOGIN PASSWORD '$POSTGRES_PASSWORD';
    GRANT USAGE ON SCHEMA mod_acl TO web;
    GRANT SELECT ON ALL TABLES IN SCHEMA mod_acl TO web;
    SET search_path = mod_acl;
    GRANT INSERT, UPDATE, DELETE
        ON revocation, credential, credential_event, throttle, spent_code, parked_hash, sealing_key TO web"
server_files /a /b
server_conf <<<'AclConsole On'
ACL_STORE=${ACL_STORE/acl:/web:} server_start

login alice
expect 200 as=alice GET /a
expect 403 as=alice GET /b
expect 401 basic=alice:wrong GET /a
expect 201 as=alice POST /_acl/api/v1/tokens --json '{"name":"backup"}'
expect 403 as=alice POST /_acl/api/v1/grants --json '{"resource":"/a","subject":"anyone","role":"viewer"}'
json_is .error.code read_only
exits 1 aclctl check view /a

exits 0 aclctl grant viewer /b to user:alice
sleep 1
expect 200 as=alice GET /b
expect 303 as=alice POST /_acl/logout
log_lacks acl-error

done_testing
