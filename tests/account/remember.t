#!/bin/bash
# Staying logged in, logging in by e-mail address, and the smaller conveniences.
# variants: event-tls
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/load.sh"

policy <<'END'
user alice email=Alice@Example.org
user bob email=twins@example.org
user carol email=twins@example.org
user dave@example.org
user mallory email=dave@example.org
user kiosk shared=yes
grant viewer /a to authenticated
grant owner /films to user:alice
END
passwords alice bob dave@example.org kiosk
server_files /a /films/one.mp4 /films/two.mp4
server_conf <<<'AclConsole On'
server_start

try() { expect "$1" "as=$2" POST /_acl/login -d "user=$3&password=$PASSWORD${4:-}"; }
cookie_of() { awk '$6 ~ /acl_session$/ { print $6 "=" $7 }' "$WORK/$1.jar"; }

note "Nothing is remembered until AclRemember says so"
expect 200 GET /_acl/login
body_lacks 'name="remember"'
try 303 early alice '&remember=1'
header_lacks Set-Cookie Max-Age

note "An address logs in where it names one account, and a name comes first"
try 303 mail alice@example.ORG
expect 200 as=mail GET /_acl/api/v1/me
json_is .user alice
try 401 twin twins@example.org
try 303 dave dave@example.org
expect 200 as=dave GET /_acl/api/v1/me
json_is .user dave@example.org
exits 0 aclctl user add erin email=old@example.org
passwords erin
exits 0 aclctl user edit erin email=new@example.org
try 401 erin old@example.org
try 303 erin new@example.org

note "A stray cookie of the same name is passed over; two users' are not believed"
try 303 bob bob
stray=__Host-acl_session=acls_$(printf %043d 0)
expect 200 GET /a -H "Cookie: $stray; $(cookie_of bob)"
expect 200 GET /a -H "Cookie: $(cookie_of bob); __Host-acl_session=x"
expect 401 GET /a -H "Cookie: $(cookie_of bob); $(cookie_of mail)"
expect 303 POST /_acl/logout -H "Cookie: $stray; $(cookie_of bob)"
expect 401 as=bob GET /a

note "The holders of a shared account cannot change how it logs in"
try 303 kiosk kiosk
expect 403 as=kiosk PUT /_acl/api/v1/account/password \
    --json "{\"old_password\":\"$PASSWORD\",\"new_password\":\"other-$PASSWORD\"}"
body_has 'shared account'
expect 403 as=kiosk POST /_acl/api/v1/tokens --json '{"name":"mine"}'
expect 403 as=kiosk GET /_acl/login/factor
try 303 kiosk kiosk

note "A share link works without cookies"
link=$(aclctl --as alice share-link create /films/one.mp4 2>/dev/null)
expect 200 GET "$link" --location --user-agent 'VLC/3.0.18 LibVLC/3.0.18'
body_is 'content of /films/one.mp4'
header_has Cache-Control private
expect 206 GET "$link" --location --range 0-6
expect 303 GET "$link&direct=1"
direct=$(header Location)
expect 200 GET "$direct"
expect 401 GET "${direct/one/two}"
expect 401 PUT "$direct"
expect 401 GET "${direct}x"
expect 303 GET "$link" --user-agent 'Mozilla/5.0 Gecko'
header_is Location /films/one.mp4
exits 0 aclctl share-link revoke "$(aclctl share-link list --json | jq -r '.[0].id')"
expect 401 GET "$direct"

note "Only a site that AclFramedBy names may frame the login"
expect 303 POST /_acl/login -d "user=bob&password=$PASSWORD" -H 'Sec-Fetch-Dest: iframe'
header_has Set-Cookie SameSite=Lax
server_conf more <<'END'
AclRemember 30d
AclFramedBy https://portal.example
END
server_restart
expect 200 GET /_acl/login
header_has Content-Security-Policy "frame-ancestors 'self' https://portal.example"
body_has 'name="remember"'
expect 303 POST /_acl/login -d "user=bob&password=$PASSWORD" -H 'Sec-Fetch-Dest: iframe'
header_has Set-Cookie 'SameSite=None; Secure; Partitioned'

note "A remembered session outlasts the browser and both usual limits"
try 303 plain alice
header_has Set-Cookie SameSite=Lax
header_lacks Set-Cookie Max-Age
try 303 kept alice '&remember=1'
header_has Set-Cookie Max-Age=2592000
server_conf limits <<'END'
AclSessionIdle 1s
AclSessionLifetime 1s
END
server_restart
ok "the plain session ends" wait_for answers 401 as=plain GET /a
sleep 1
expect 200 as=kept GET /a

note "It stays remembered when its password changes, and ends with AclRemember"
expect 204 as=kept PUT /_acl/api/v1/account/password \
    --json "{\"old_password\":\"$PASSWORD\",\"new_password\":\"other-$PASSWORD\"}"
header_has Set-Cookie Max-Age=2592000
server_conf more <<<'AclRemember Off'
server_restart
ok "the remembered session ends" wait_for answers 401 as=kept GET /a

done_testing
