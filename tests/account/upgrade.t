#!/bin/bash
# Imported hashes give way to argon2id, even if the server cannot write them.
ACL_TEST_STORE=sqlite
. "${0%/*}/../lib/test.sh"

weak_policy() {
    policy <<END
user alice password=$(htpasswd -nbs alice "$PASSWORD" | cut -d: -f2)
grant viewer / to user:alice
END
}

weak_policy
server_files /a.txt
server_start
login alice
has "$(aclctl export)" argon2id "the login upgraded the hash"
weak_policy
has "$(aclctl export)" argon2id "the same file does not bring the weak one back"
expect 200 as=alice GET /a.txt
server_stop

store_make guarded --read-only
weak_policy
# Only under root is the server another user than the store's owner.
((EUID == 0)) || chmod u-w "$ACL_STORE"
server_start
login alice
log_has 'acl-notice .*aclctl passwd --upgrade'
chmod u+w "$ACL_STORE"
has "$(aclctl export)" '{SHA}' "the server left the policy alone"
exits 0 aclctl passwd --upgrade
has "$OUT" 'Replaced 1 weak hash.' "the operator adopts the new hash"
has "$(aclctl export)" argon2id "which is in the policy now"
expect 200 as=alice GET /a.txt
expect 200 basic=alice GET /a.txt

done_testing
