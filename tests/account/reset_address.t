#!/bin/bash
# A mailed link gives whoever chose the address no more than they may manage now.
# variants: event
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/mail.sh"

policy <<'END'
role manager manage_users view
user root
grant admin / to user:root
END
for user in mia tom una vic; do
    aclctl user add "$user" >/dev/null
    aclctl grant viewer /north to "user:$user" >/dev/null
done
aclctl grant manager /north to user:mia >/dev/null
passwords root mia tom una vic
server_conf <<<'AclConsole On'
mailer_use
server_start
login root mia

# ask USER: asks for a reset link.
ask() {
    expect 200 POST /_acl/reset -d "user=$1"
}

note "An address that a manager set works while she manages the account"
for user in tom una; do
    expect 204 as=mia PATCH "/_acl/api/v1/user?user=$user" --json "{\"email\":\"mia+$user@example.org\"}"
done
exits 0 aclctl --as mia user edit vic email=mia+vic@example.org
ask tom
mail_read
expect 200 GET "${LINK#"$URL"}"

note "The account outgrows her, and a later edit does not vouch for the address"
exits 0 aclctl grant viewer /south to user:tom
exits 0 aclctl user edit tom name=Tom
expect 404 POST /_acl/invitation -d "key=${LINK#*key=}&password=new-$PASSWORD"
ask tom
log_has 'user=tom .*no reset link: .*may no longer manage'
expect 403 as=root POST '/_acl/api/v1/user/invitation/mail?user=tom'
body_has 'may no longer manage'

note "The operator vouches for an address by setting it again"
exits 0 aclctl user edit tom email=
exits 0 aclctl user edit tom email=mia+tom@example.org
ask tom
mail_read
expect 200 GET "${LINK#"$URL"}"
exits 0 aclctl user edit tom email=tom@example.org
expect 404 GET "${LINK#"$URL"}"

note "She loses her rights, also over what an admin mailed to her address"
expect 204 as=root POST '/_acl/api/v1/user/invitation/mail?user=una'
mail_read
expect 200 GET "${LINK#"$URL"}"
exits 0 aclctl user edit mia disabled=yes
expect 404 GET "${LINK#"$URL"}"
ask una
log_has 'user=una .*no reset link: .*may no longer manage'

note "A later account of her name does not stand in for her"
exits 0 aclctl user remove mia
exits 0 aclctl user add mia
exits 0 aclctl grant manager /north to user:mia
ask vic
log_has 'user=vic .*no reset link: .*may no longer manage'

note "An admin's address works"
exits 0 aclctl --as root user edit vic email=vic@example.org
ask vic
mail_read
expect 303 POST /_acl/invitation -d "key=${LINK#*key=}&password=new-$PASSWORD"
mail_read

note "An address that only an application gives gets no link"
sqlite3 "$WORK/app.db" 'CREATE TABLE t (x)'
policy app <<END
database app sqlite3 $WORK/app.db
lookup user {name} in app "SELECT 'eve@example.org' AS email WHERE {name} = 'root'"
END
ask root
log_has 'user=root .*no reset link: .*looked-up'
mail_is_all_read

done_testing
