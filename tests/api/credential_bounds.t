#!/bin/bash
# A credential gives at most what its maker has now, and belongs to one account.
. "${0%/*}/api.sh"

policy <<'END'
role doorman manage_users view share
group contractors
user mia
grant doorman /ward to user:mia
grant owner /docs to user:con user:stan user:bob
deny * /docs/internal to group:contractors
END
passwords mia
for user in con stan bob; do
    htpasswd -nbs "$user" "$PASSWORD"
done >"$WORK/htpasswd"
server_modules auth_basic authn_file setenvif
server_conf <<'END'
AclConsole On
# The header stands for what a directory says of the user.
SetEnvIf Directory-Groups (.*) MEMBER_OF=$1
END
gate_conf <<'END'
AuthType Basic
AuthName Staff
AuthUserFile @WORK@/htpasswd
AuthzSendForbiddenOnFailure On
AclGroupsFrom MEMBER_OF
END
server_files /docs/open.txt /docs/internal/plan.txt
server_start

# token_of USER GROUPS
token_of() {
    request "basic=$1" POST "$API/tokens" --json '{"name":"script"}' -H "Directory-Groups: $2"
    json .secret
}

# A deny to a directory group binds its members' tokens and links.
token=$(token_of con contractors)
expect 200 GET /docs/open.txt -H "Authorization: Bearer $token"
expect 403 GET /docs/internal/plan.txt -H "Authorization: Bearer $token"
api 404 "$token" POST /grants '{"resource":"/docs/internal","subject":"user:stan","role":"viewer"}'
expect 201 basic=con POST "$API/links" --json '{"resource":"/docs"}' -H 'Directory-Groups: contractors'
link=$(json .url)
expect 303 as=holder GET "${link#"$URL"}"
expect 200 as=holder GET /docs/open.txt
expect 401 as=holder GET /docs/internal/plan.txt

# It follows what the directory last said.
token=$(token_of stan staff)
expect 200 GET /docs/internal/plan.txt -H "Authorization: Bearer $token"
expect 403 basic=stan GET /docs/internal/plan.txt -H 'Directory-Groups: contractors'
expect 403 GET /docs/internal/plan.txt -H "Authorization: Bearer $token"
expect 200 basic=stan GET /docs/internal/plan.txt -H 'Directory-Groups: staff'
expect 200 GET /docs/internal/plan.txt -H "Authorization: Bearer $token"

# A namesake gets no token, history or undo.
token=$(token_of bob staff)
expect 201 basic=bob POST "$API/grants" --json '{"resource":"/docs","subject":"user:x","role":"viewer"}'
change=$(header Acl-Change)
api 200 "$token" GET /me
for command in add remove add; do
    aclctl user "$command" bob >/dev/null
done
aclctl grant owner /docs to user:bob >/dev/null
api 401 "$token" GET /me
exits 2 aclctl --as bob undo "$change"
has "$ERR" 'no change' "the earlier bob's change is not his to undo"
exits 0 aclctl --as bob session log bob
lacks "$OUT" script "nor does he see the earlier bob's token"
exits 0 aclctl session log bob
has "$OUT" script 'which stays on record'

# An invitation works only while its maker could make it.
exits 0 aclctl --as mia user add newcomer
invitation=$(aclctl --as mia invite newcomer 2>/dev/null)
accept() {
    expect "$1" POST /_acl/invitation -d "key=${invitation#*key=}" --data-urlencode "password=$PASSWORD"
}
expect 200 GET "$invitation"
aclctl grant admin / to user:newcomer >/dev/null
expect 404 GET "$invitation"
accept 404
aclctl revoke admin / from user:newcomer >/dev/null
aclctl user edit mia until=2001-01-01 >/dev/null
accept 404
aclctl user edit mia until= >/dev/null
accept 303

# aclctl --as gives the API's answers.
exits 2 aclctl --as mia share-link create /docs
has "$ERR" 'there is nothing at /docs' 'a link to a hidden path'
exits 2 aclctl --as mia token create script --user mia --mfa
has "$ERR" 'no second factor' 'a token cannot claim a factor that was not shown'
exits 0 aclctl --as stan share-link list /docs
has "$OUT" con 'whoever shares a path sees its links'
exits 2 aclctl --as mia share-link list /docs

done_testing
