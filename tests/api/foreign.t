#!/bin/bash
# The API for users whom another module has logged in.
. "${0%/*}/api.sh"

policy <<'END'
grant owner /docs to user:dora
user gone until=2001-01-01
grant owner /docs to user:gone
END
for user in dora eve gone; do
    htpasswd -nbs "$user" "$PASSWORD"
done >"$WORK/htpasswd"
server_modules auth_basic authn_file
server_conf <<<'AclConsole On'
gate_conf <<'END'
AuthType Basic
AuthName Staff
AuthUserFile @WORK@/htpasswd
AuthzSendForbiddenOnFailure On
END
server_files /docs/plan.txt
server_start

grant='{"resource":"/docs","subject":"user:eve","role":"viewer"}'
expect 401 POST "$API/grants" --json "$grant"
expect 401 basic=dora:wrong POST "$API/grants" --json "$grant"
expect 403 basic=gone POST "$API/grants" --json "$grant"
expect 403 basic=gone POST "$API/tokens" --json '{"name":"later"}'
expect 403 basic=gone GET "$API/tokens"
expect 404 basic=eve POST "$API/grants" --json "$grant"
expect 403 basic=dora POST "$API/grants" --json "$grant" -H 'Origin: https://elsewhere.example'
expect 403 basic=eve GET /docs/plan.txt
expect 201 basic=dora POST "$API/grants" --json "$grant"
expect 200 basic=eve GET /docs/plan.txt
exits 0 aclctl log /docs
has "$OUT" dora 'the history names the user'

# Their token stands in for a password that the other module would check.
expect 201 basic=eve POST "$API/tokens" --json '{"name":"backup"}'
token=$(json .secret)
expect 200 GET /docs/plan.txt -H "Authorization: Bearer $token"
api 200 "$token" GET /me
json_is .user eve
api 403 "$token" POST /tokens '{"name":"another"}'

done_testing
