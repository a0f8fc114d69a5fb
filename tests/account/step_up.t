#!/bin/bash
# The second factor when it is needed, trusted browsers, and setting one up.
. "${0%/*}/../lib/test.sh"

SECRET=JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP
digests=$(for code in onecode twocode threecode; do printf %s $code | sha256sum | head -c 32; printf ,; done)
policy <<END
network office 127.0.9.0/24
user alice factor=totp:0123456789abcdef:$SECRET:${digests%,}
user bob
grant viewer /plain to authenticated
grant viewer /vault to authenticated mfa=yes
grant viewer /vault to authenticated net=office
END
passwords alice bob
server_files /plain /vault /never
server_start

HTML=(-H 'Accept: text/html')
password() { expect "$1" "as=$2" POST /_acl/login -d "user=${3:-alice}&password=$PASSWORD"; }
code() { expect "$1" "as=$2" POST /_acl/login -d "pending=session&next=/vault&code=$3"; }

note "A refusal says when a second factor would help"
login bob
expect 403 as=bob GET /vault
body_has 'second factor'
expect 403 as=bob GET /never "${HTML[@]}"
body_lacks 'second factor'

note "By default it is asked at each login, and only the operator hands one out"
password 200 alice
expect 403 as=bob GET /vault "${HTML[@]}"
body_lacks /_acl/login/factor
expect 403 as=bob POST /_acl/login/factor -d "secret=$SECRET&code=$(oathtool --totp -b $SECRET)"

server_conf factor <<'END'
AclConsole On
AclSecondFactor WhenNeeded
AclTrustBrowser 30d
AclLoginThrottle 3 1h
END
server_modules headers
gate_conf <<<'AclTicket On'
server_conf ticket <<<'Header set Ticket %{ACL_TICKET}e'
server_restart

application=$(aclctl token create helper --application 2>/dev/null)
# helper_knows STATUS: what the PHP helper is told about the last request's ticket.
helper_knows() {
    is "$(jq -nc --arg token "$application" --arg ticket "$(header Ticket)" '{path: "/me", $token, $ticket}' |
        aclctl api | jq .status)" "$1" "the helper gets $1 for the ticket"
}

note "A password at the office, and a code from elsewhere"
password 303 alice
expect 200 as=alice GET /plain
helper_knows 200
expect 200 as=alice from=127.0.9.1 GET /vault
expect 403 as=alice GET /vault
expect 403 as=alice GET /never "${HTML[@]}"
expect 303 as=alice GET /vault "${HTML[@]}"
header_is Location '/_acl/login/factor?next=/vault'
expect 200 as=alice GET "$(header Location)"
body_has 'name="pending" value="session"'

note "Until then, the password cannot change how the account logs in"
expect 403 as=alice DELETE /_acl/api/v1/account/factor
expect 403 as=alice POST /_acl/api/v1/tokens --json '{"name":"t"}'
expect 403 as=alice PUT /_acl/api/v1/account/password --json "{\"old_password\":\"$PASSWORD\",\"new_password\":\"x$PASSWORD\"}"
expect 200 as=alice POST /_acl/login/factor -d "secret=${SECRET//J/K}&code=$(oathtool --totp -b "${SECRET//J/K}")"
body_has 'Enter your code'
expect 401 basic=alice GET /plain

note "The code replaces the session, and can make the browser trusted"
cp "$WORK/alice.jar" "$WORK/before.jar"
code 401 nobody onecode
code 303 alice 'onecode&trust=1'
header_has Set-Cookie 'acl_session_trust=aclb_'
expect 200 as=alice GET /vault
expect 401 as=before GET /plain
expect 303 as=alice POST /_acl/logout
password 303 alice
expect 200 as=alice GET /vault
helper_knows 200
expect 403 as=alice DELETE /_acl/api/v1/account/factor

note "A login in a trusted browser does not forgive wrong codes"
for _ in 1 2 3; do
    expect 303 as=alice POST /_acl/logout
    password 303 alice
    expect 403 as=alice POST /_acl/api/v1/account/login --json "{\"password\":\"$PASSWORD\",\"code\":\"1\"}"
done
password 429 alice
exits 0 aclctl throttle lift alice
password 200 alice
exits 0 aclctl session end --user alice
password 303 alice
expect 403 as=alice GET /vault

note "A new login does not forgive wrong codes"
for guess in 1 2 3; do
    password 303 "guesser$guess"
    code 401 "guesser$guess" 000000
done
code 429 alice twocode

note "Someone without a second factor is led to set one up, without JavaScript"
expect 403 as=bob GET /vault "${HTML[@]}"
body_has '/_acl/login/factor?next=/vault'
expect 200 as=bob GET '/_acl/login/factor?next=/vault'
[[ $BODY =~ name=\"secret\"\ value=\"([A-Z2-7]+)\" ]]
secret=${BASH_REMATCH[1]}
expect 401 as=bob POST /_acl/login/factor -d "next=/vault&secret=$secret&code=1"
body_has "$secret"
expect 200 as=bob POST /_acl/login/factor -d "next=/vault&secret=$secret&code=$(oathtool --totp -b "$secret")"
body_has 'recovery codes'
expect 200 as=bob GET /vault

note "A host that always asks does not accept a session that has put it off"
expect 200 as=alice GET /plain
server_conf factor <<<'AclSecondFactor Always'
server_restart
expect 401 as=alice GET /plain
expect 200 as=bob GET /vault

done_testing
