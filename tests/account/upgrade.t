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

note 'a hash that ignores a part of what was typed stays'
long=$(printf 'x%.0s' {1..72})
hash_of() { htpasswd -nb "$1" user "$2" 2>/dev/null | cut -d: -f2; }
policy truncating <<END
user des password=$(hash_of -d 'correct horse battery')
user accent password=$(hash_of -d 'abC)')
user bcrypt password=$(hash_of -B "${long}right")
user short password=$(hash_of -d 'tiny pw')
user fitting password=$(hash_of -B "${long:1}")
grant viewer / to authenticated
END
for typed in 'des:correct hrose battery' 'des:correct ' 'des:correct horse battery' accent:abé 'accent:abC)' \
    "bcrypt:${long}wrong" "bcrypt:$long" "bcrypt:${long}right" 'short:tiny pw' "fitting:${long:1}"; do
    expect 200 "basic=$typed" GET /a.txt
done
is "$(aclctl export | awk '/argon2id/ { print $2 }' | sort | xargs)" 'accent alice fitting short' \
    'only passwords that were checked whole are hashed anew'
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
