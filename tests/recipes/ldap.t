#!/bin/bash
# conf/examples/ldap.conf, against a private slapd.
# variants: event prefork
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/recipe.sh"

suffix=dc=example,dc=org
directory=127.0.0.1:$(free_port)
mkdir "$WORK/ldap"
cat >"$WORK/slapd.conf" <<END
include /etc/ldap/schema/core.schema
include /etc/ldap/schema/cosine.schema
modulepath /usr/lib/ldap
moduleload back_mdb
moduleload memberof
pidfile $WORK/slapd.pid
database mdb
suffix $suffix
rootdn cn=admin,$suffix
rootpw $PASSWORD
directory $WORK/ldap
overlay memberof
END
process_start slapd "$WORK/slapd.log" slapd -d 0 -f "$WORK/slapd.conf" -h "ldap://$directory"
process_wait slapd test -s "$WORK/slapd.pid"

# entry DN LINE...
entry() {
    printf '%s\n' "dn: $1" "${@:2}" ''
}

# group DN USER
group() {
    entry "$1,$suffix" 'objectClass: groupOfNames' "member: uid=$2,ou=people,$suffix"
}

{
    entry "$suffix" 'objectClass: domain'
    for unit in people groups clubs; do
        entry "ou=$unit,$suffix" 'objectClass: organizationalUnit'
    done
    for user in alice bob carol; do
        entry "uid=$user,ou=people,$suffix" 'objectClass: account' \
            'objectClass: simpleSecurityObject' "userPassword: $PASSWORD"
    done
    group cn=choir,ou=groups alice
    group cn=physics,ou=groups alice
    group cn=physics,ou=clubs carol
} >"$WORK/entries.ldif"
as_admin=(-x -H "ldap://$directory" -D "cn=admin,$suffix" -w "$PASSWORD")
wait_for ldapwhoami "${as_admin[@]}" >/dev/null 2>&1
ldapadd "${as_admin[@]}" -f "$WORK/entries.ldif" >/dev/null

server_modules auth_basic ldap authnz_ldap
server_files /{public,intranet,science,physics}/a.txt
store_make site --read-only
recipe ldap "s/127\.0\.0\.1:389/$directory/"
server_start
expect 403 basic=alice GET /public/a.txt
recipe_grants ldap <<<'grant viewer /physics to user:bob'

expect 200 GET /public/a.txt
expect 401 GET /intranet/a.txt
header_has WWW-Authenticate 'Directory login'
expect 401 basic=alice:wrong GET /intranet/a.txt
expect 200 basic=carol GET /intranet/a.txt

expect 200 basic=alice GET /physics/a.txt
expect 200 basic=alice GET /science/a.txt
expect 200 basic=bob GET /physics/a.txt
expect 403 basic=bob GET /science/a.txt
expect 403 basic=carol GET /physics/a.txt
expect 403 basic=carol GET /physics/a.txt \
    -H "Authenticate-Memberof: cn=physics,ou=groups,$suffix"

expect 200 'basic=alice ' GET /physics/a.txt
policy leavers <<<'user alice disabled=yes'
expect 403 basic=alice GET /physics/a.txt
expect 403 'basic=alice ' GET /physics/a.txt

done_testing
