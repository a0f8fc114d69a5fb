#!/bin/bash
# Each check of a passkey's registration and use. tests/browser has Chromium's own.
. "${0%/*}/../api/api.sh"

policy <<'END'
user alice
user bob
user kiosk shared=yes
grant viewer /vault to authenticated mfa=yes
END
passwords alice bob kiosk
server_files /vault
server_conf <<'END'
ServerName localhost
AclConsole On
END
server_start
URL=http://localhost:$PORT
login alice bob kiosk
api 403 alice POST /account/passkey
expect 403 POST /_acl/login/challenge
server_conf passkeys <<<'AclPasskeys On'
server_restart
URL=http://localhost:$PORT

# answer KEY [FAULT...]: answers the options in the last response.
answer() { RESPONSE=$(node "${0%/*}/authenticator.mjs" "$WORK/$1.key" "${ORIGIN:-$URL}" "${@:2}" <<<"$BODY"); }
put() { api "$1" "$2" PUT /account/passkey "$(jq -cn --arg r "$RESPONSE" '{name: "Phone: <1>;", response: $r}')"; }
send() { expect "$1" "as=$2" POST /_acl/login -d "pending=${PENDING:-}" --data-urlencode "passkey=$RESPONSE"; }
challenge() { request POST /_acl/login/challenge -d "pending=${PENDING:-}"; }

# add STATUS USER KEY [FAULT...]
add() {
    api 200 "$2" POST /account/passkey
    answer "${@:3}"
    put "$1" "$2"
}

# use STATUS BROWSER KEY [FAULT...]
use() {
    challenge
    answer "${@:3}"
    send "$1" "$2"
}

note "Registration"
api 403 kiosk POST /account/passkey
for fault in type=webauthn.get rp=evil.example framed=1 flags=44 flags=55 algorithm=-257; do
    add 403 alice phone $fault
done
ORIGIN=http://evil.example add 403 alice phone
api 200 bob POST /account/passkey
answer phone
put 403 alice
add 204 alice phone
put 403 alice
expect 200 as=alice GET /vault
add 409 bob copy "id=$(jq -r .id "$WORK/phone.key")"
add 204 bob edwards kind=ed25519
add 204 bob rsa kind=rsa
api 200 bob GET /account
json_is '[.passkeys[].name]' '["Phone: <1>;","Phone: <1>;"]'

note "A login without a password"
for key in edwards rsa phone; do
    use 303 "$key" $key
    expect 200 "as=$key" GET /vault
done
api 200 phone GET /me
json_is .user alice
send 401 replayed
for fault in type=webauthn.create rp=evil.example framed=1 flags=01 flags=04 flags=0d signed=other \
    handle=AAAA handle= count=1 count=0; do
    use 401 faulty phone $fault
done
log_has 'acl-login-failed .*user=alice .*may have been copied'
ORIGIN=http://evil.example use 401 faulty phone
RESPONSE='{"id":1,"response":[]}' send 401 faulty
expect 403 POST /_acl/login/challenge -H 'Host: other.example'

note "As a second factor it need not verify its user, but must be the account's"
expect 401 basic=alice GET /vault
challenge
alone=$BODY
expect 200 as=second POST /_acl/login -d "user=alice&password=$PASSWORD"
[[ $BODY =~ name=\"pending\"\ value=\"([^\"]+)\" ]]
PENDING=${BASH_REMATCH[1]}
expect 401 as=second POST /_acl/login -d "pending=$PENDING&code=000000"
use 401 second rsa
BODY=$alone answer phone
send 401 second
use 303 second phone flags=01 handle=
expect 200 as=second GET /vault
PENDING=

note "Passkeys follow their account"
aclctl export >"$WORK/exported.acl"
exits 0 aclctl --store "$WORK/copy.db" init
exits 0 aclctl --store "$WORK/copy.db" apply "$WORK/exported.acl"
has "$(aclctl --store "$WORK/copy.db" export)" "$(jq -r .id "$WORK/phone.key")" "an export keeps them"
api 200 bob GET /account
api 204 bob DELETE "/account/passkey?id=$(json '.passkeys[0].id')"
expect 401 as=rsa GET /vault
use 401 again edwards
use 303 again rsa
exits 0 aclctl user disable bob
use 401 again rsa
exits 0 aclctl factor reset alice
use 401 again phone

done_testing
