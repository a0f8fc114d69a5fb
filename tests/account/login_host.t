#!/bin/bash
# One login for several hosts, of which one is on a second server.
# variants: event-tls
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/load.sh"

policy <<'END'
user alice
user bob
user carol factor=totp:0123456789abcdef:JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP:0
grant viewer /a to authenticated
END
passwords alice bob carol
LOGIN=https://login.example:$PORT WIKI=https://wiki.example:$PORT STRICT=https://strict.example:$PORT
server_new second prefork-tls
FAR=https://far.example:$PORT
server_files /a
server_conf <<<"AclLoginHost $LOGIN"
server_start

server_use main
server_files /a
server_conf <<<"AclLoginHost $LOGIN"
for host in "login.example;AclRemember 30d;AclLoginFor $FAR" \
    'wiki.example;ServerAlias www.wiki.example *.wild.example' 'strict.example;AclRemember Off;AclSessionLifetime 1s' \
    'alone.example;AclLoginHost Off'; do
    server_conf <<END
<VirtualHost *:@PORT@>
$(<"$ROOT/tests/conf/tls.conf.in")
ServerName ${host//;/$'\n'}
</VirtualHost>
END
done
server_start

# visit STATUS BROWSER METHOD URL [CURL-OPTION...]: every name leads to loopback.
visit() {
    URL='' expect "$1" "as=$2" "${@:3}" --insecure --connect-to ::127.0.0.1: -H 'Accept: text/html'
}

is_turned_away() {
    URL='' answers 401 "as=$1" GET "$2" --insecure --connect-to ::127.0.0.1:
}

# Sets CODE_URL to where the login host sends BROWSER back, which came from ORIGIN.
fetch_code() {
    visit 303 "$1" GET "$2/a"
    visit 303 "$1" GET "$(header Location)"
    CODE_URL=$(header Location)
}

note "A host sends people to the login host, and gets them back"
visit 303 alice GET "$WIKI/a?x=%20y"
header_has Location "$LOGIN/_acl/login/host?"
visit 200 alice GET "$(header Location)" --location
body_has "to continue to wiki.example"
[[ $BODY =~ name=\"next\"\ value=\"([^\"]+)\" ]]
visit 303 alice POST "$LOGIN/_acl/login" -d "user=alice&password=$PASSWORD&remember=1" \
    --data-urlencode "next=${BASH_REMATCH[1]//&amp;/\&}"
visit 303 alice GET "$LOGIN$(header Location)"
used=$(header Location)
visit 303 alice GET "$used"
header_is Location '/a?x=%20y'
like "$(header Set-Cookie)" '^__Host-acl_session=[^;]+; Path=/; HttpOnly; SameSite=Lax; Secure; Max-Age=259' \
    "the host has a cookie of its own, which is remembered too"
visit 200 alice GET "$WIKI/a"
for origin in "$FAR" "https://www.wiki.example:$PORT"; do
    visit 200 alice GET "$origin/a" --location
    body_is 'content of /a'
done
is "$(awk '$6 == "__Host-acl_session" { print $7 }' "$WORK/alice.jar" | sort -u | wc -l)" 4 "four cookies"
is "$(aclctl session list --json | jq length)" 1 "one session"

note "A code works once, on its host, in its browser"
visit 404 thief GET "$used"
visit 303 bob POST "$LOGIN/_acl/login" -d "user=bob&password=$PASSWORD"
visit 303 thief GET "$WIKI/a"
fetch_code bob "$WIKI"
visit 303 thief GET "$CODE_URL"
header_has Location "$LOGIN"
visit 303 thief GET "$WIKI/a"
visit 404 bob GET "$CODE_URL"
fetch_code bob "$WIKI"
visit 404 nobody GET "$CODE_URL"
fetch_code bob "$WIKI"
visit 404 bob GET "${CODE_URL/"$WIKI"/$FAR}"
fetch_code bob "$WIKI"
visit 303 bob GET "${CODE_URL%next=*}next=//evil.example"
header_is Location /

note "Only hosts that the configuration names receive a login"
for origin in https://evil.example "https://x.wild.example:$PORT" "https://alone.example:$PORT" \
    "http://wiki.example:$PORT" https://wiki.example:1 "$WIKI.evil.example" "$WIKI@evil.example" ''; do
    visit 403 bob GET "$LOGIN/_acl/login/host?host=$origin&state=$(printf %064d 0)"
done
visit 303 bob GET "https://alone.example:$PORT/a"
header_is Location '/_acl/login?next=/a'

note "A script that logs in at a host gets none of the login host's leniency"
visit 303 script POST "$WIKI/_acl/login" -d "user=bob&password=$PASSWORD&remember=1"
header_lacks Set-Cookie Max-Age
visit 200 script POST "$WIKI/_acl/login" -d "user=carol&password=$PASSWORD"
body_has 'Enter your code'

note "A host with stricter limits asks for a new login, and does not loop"
sleep 1
visit 200 alice GET "$STRICT/a" --location
body_has 'Please log in again'

note "One logout ends all"
visit 303 alice POST "$FAR/_acl/logout"
visit 200 alice GET "$FAR$(header Location)" --location
body_has 'You have logged out'
for origin in "$WIKI" "$LOGIN"; do
    ok "$origin forgets her" wait_for is_turned_away alice "$origin/a"
done
visit 200 bob GET "$WIKI/a"
passwords bob
visit 303 bob GET "$WIKI/a"

server_conf bad <<<'AclLoginHost http://login.example'
not_ok "a login host without TLS is refused" server_check
server_conf bad <<'END'
<VirtualHost *:@PORT@>
ServerName odd.example
AclPrefix /gate
</VirtualHost>
END
not_ok "so is a host with another prefix" server_check

done_testing
