#!/bin/bash
# The account's name and address, as an application gets them.
. "${0%/*}/../lib/test.sh"

policy <<'END'
user alice name="Alice Müller" email=alice@example.org
user bob
grant viewer / to anyone
END
passwords alice bob
server_php
gate_conf <<<'AclIdentityHeaders On'
server_start
login alice bob

seen() {
    expect 200 "as=$1" GET /echo.php -H 'X-Acl-Email: forged@example.org' -H 'X_Acl_Name: Forged'
    json_is '.server | [.ACL_NAME, .ACL_EMAIL, .HTTP_X_ACL_NAME, .HTTP_X_ACL_EMAIL]' "$2"
}

seen alice '["Alice Müller","alice@example.org","Alice Müller","alice@example.org"]'
seen bob '[null,null,null,null]'
seen visitor '[null,null,null,null]'
exits 0 aclctl user edit bob email=bob@example.org
seen bob '[null,"bob@example.org",null,"bob@example.org"]'

done_testing
