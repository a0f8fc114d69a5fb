#!/bin/bash
# The second step of a login, with codes from an independent authenticator.
. "${0%/*}/../lib/test.sh"

SECRET=JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP
policy <<END
user alice factor=totp:0123456789abcdef:$SECRET:$(printf recoverycode | sha256sum | head -c 32)
grant viewer /plain to user:alice
grant viewer /vault to user:alice mfa=yes
END
passwords alice
server_files /plain/a.txt /vault/b.txt
server_start

# Sets PENDING from the form for a code.
read_pending() {
    [[ $BODY =~ name=\"pending\"\ value=\"([^\"]+)\" ]]
    PENDING=${BASH_REMATCH[1]}
}

give_password() {
    expect 200 as=alice POST /_acl/login -d "user=alice&password=$PASSWORD&next=/vault/b.txt"
    header_is Set-Cookie ''
    read_pending
}

expect 401 basic=alice GET /plain/a.txt
give_password
expect 401 as=alice GET /plain/a.txt
expect 401 as=alice POST /_acl/login -d "pending=$PENDING&code=12345&next=/vault/b.txt"
body_has 'value="/vault/b.txt"'
code=$(oathtool --totp --base32 "$SECRET")
expect 303 as=alice POST /_acl/login -d "pending=$PENDING&code=$code&next=/vault/b.txt"
header_is Location /vault/b.txt
expect 200 as=alice GET /vault/b.txt
give_password
expect 401 POST /_acl/login -d "pending=$PENDING&code=$code"

note "A token counts as the factor only if it was made so"
expect 403 "basic=alice:$(aclctl token create plain --user alice 2>/dev/null)" GET /vault/b.txt
expect 200 "basic=alice:$(aclctl token create strong --user alice --mfa 2>/dev/null)" GET /vault/b.txt

note "A reset link does not skip the factor"
exits 0 aclctl invite alice
expect 200 as=alice POST /_acl/invitation -d "key=${OUT#*key=}&password=$PASSWORD"
read_pending
expect 401 as=alice GET /plain/a.txt
expect 303 as=alice POST /_acl/login -d "pending=$PENDING&code=Recovery-Code"
expect 200 as=alice GET /vault/b.txt

exits 0 aclctl factor reset alice
expect 401 as=alice GET /vault/b.txt
login alice
expect 200 as=alice GET /plain/a.txt
expect 403 as=alice GET /vault/b.txt

done_testing
