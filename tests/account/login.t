#!/bin/bash
# Logging in and out through the pages, as browsers and scripts do.
# variants: event worker-tls
. "${0%/*}/../lib/test.sh"

policy <<'END'
user Alice
user bob
user carol disabled=yes
grant viewer /public to anyone
grant member /private to user:alice
END
passwords alice bob carol
server_files /public/a.txt /private/plan.txt
server_start

BROWSER=(-H 'Accept: text/html,*/*' -A 'Mozilla/5.0 (X11) Gecko/20100101')
COOKIE=acl_session
[[ $SCHEME == http ]] || COOKIE=__Host-$COOKIE

# submit JAR USER PASSWORD [CURL-OPTION...]
submit() {
    request "as=$1" POST /_acl/login --data-urlencode "user=$2" \
        --data-urlencode "password=$3" "${@:4}"
}

note "A visitor gets no cookie, and the challenge that suits the client"
expect 200 GET /public/a.txt
header_is Set-Cookie ''
expect 401 GET /private/plan.txt
header_has WWW-Authenticate 'Basic realm='
expect 401 PROPFIND /private/ -A 'Mozilla/5.0 (Linux) mirall/3.7'
header_has WWW-Authenticate 'Basic realm='
for sign in 'Sec-Fetch-Mode: cors' 'X-Requested-With: fetch' 'User-Agent: Mozilla/5.0 (KHTML, like Gecko)'; do
    expect 401 GET /private/plan.txt -H "$sign"
    header_lacks WWW-Authenticate Basic
done

note "The address comes back byte for byte, after a wrong password too"
asked='/private/plan.txt?a=%2F+b&c=%c3%a9;d="<x>"'
shown='value="/private/plan.txt?a=%2F+b&amp;c=%c3%a9;d=&quot;&lt;x&gt;&quot;"'
expect 303 GET "$asked" "${BROWSER[@]}"
expect 200 GET "$(header Location)" "${BROWSER[@]}"
body_has "$shown"
header_is Set-Cookie ''
header_is Cache-Control no-store
header_has Content-Security-Policy "default-src 'none'"
submit alice alice wrong --data-urlencode "next=$asked"
status_is 401
body_has "$shown"
header_lacks WWW-Authenticate Basic
header_is Set-Cookie ''
submit alice 'alice ' "$PASSWORD" --data-urlencode "next=$asked"
status_is 303
header_is Location "$asked"
like "$(header Set-Cookie)" "^$COOKIE=acls_[-_A-Za-z0-9]{43}; Path=/; HttpOnly; SameSite=Lax" "the cookie is protected"
[[ $SCHEME == http ]] || header_has Set-Cookie '; Secure'
expect 200 as=alice GET /private/plan.txt
expect 401 GET "/private/$(printf '%%20%.0s' {1..60})?$(printf '&%.0s' {1..3000})" "${BROWSER[@]}"
body_has 'action="/_acl/login"'

note "It never leads off the site"
for next in //example.org '/\example.org' https://example.org $'/\t/example.org' $'/a\r\nX: y' example.org; do
    submit bob bob "$PASSWORD" --data-urlencode "next=$next"
    header_is Location /
done

note "Every failure looks the same"
submit none bob wrong
wrong=${BODY//bob/NAME}
for name in carol nobody; do
    submit none "$name" "$PASSWORD"
    is "$STATUS ${BODY//$name/NAME}" "401 $wrong" "$name gets the page of a wrong password"
done
submit none '"><script>' x
body_lacks '<script>'
log_has 'acl-login-failed .*user=carol .*disabled'

note "A refusal says who you are"
expect 403 as=bob GET '/private/<b>' "${BROWSER[@]}"
body_has '<bdi>bob</bdi>'
body_has 'href="/_acl/login?next=/private/%3Cb%3E">Switch account'
body_lacks '<b>'
expect 200 as=alice GET /_acl/login
body_has '<bdi>Alice</bdi>'
expect 200 as=alice GET '/_acl/login?again=1'
body_has 'value="Alice"'

note "A browser that drops the cookie is told so"
submit keeper alice "$PASSWORD" -d check=1 -d next=/private/plan.txt
check=$(header Location)
expect 303 as=keeper GET "$check"
header_is Location /private/plan.txt
expect 403 GET "$check"
body_has 'Cookies are blocked'

note "An interrupted POST does not come back as a GET"
expect 303 POST '/private/save.php?delete=1' -d a=1 "${BROWSER[@]}" -e "$URL/private/form"
header_is Location '/_acl/login?next=/_acl/login/unsent%3Fnext%3D/private/form'
expect 200 GET "$(header Location)"
body_has 'was not saved'
expect 200 as=alice GET '/_acl/login/unsent?next=/private/form'
body_has 'href="/private/form"'

note "Other sites can log nobody in or out"
submit none alice "$PASSWORD" -H 'Origin: https://example.org'
status_is 403
expect 403 as=alice POST /_acl/logout -H 'Sec-Fetch-Site: same-site'
expect 200 as=alice GET /_acl/logout
expect 200 as=alice GET /private/plan.txt

note "A session outlives a restart, but not its logout"
server_restart
expect 200 as=alice GET /private/plan.txt
secret=$(awk '/acl_session/ {print $NF}' "$WORK/alice.jar")
expect 200 GET /private/plan.txt -b "$COOKIE=$secret"
[[ $SCHEME == http ]] || expect 401 GET /private/plan.txt -b "acl_session=$secret"
expect 303 as=alice POST /_acl/logout
header_has Set-Cookie 'Max-Age=0'
expect 401 GET /private/plan.txt -b "$COOKIE=$secret"
expect 200 as=keeper GET /private/plan.txt
log_has 'acl-logout .*user=alice'

note "The operator's own pages"
echo '<h1>Ours</h1>{{#error}}[{{error}}]{{/error}} {{next}}' >"$WORK/login.html"
echo 'Not for {{current}}: {{url}}' >"$WORK/refusal.html"
server_conf <<'END'
AclLoginPage @WORK@/login.html
AclRefusalPage @WORK@/refusal.html
END
server_restart
submit none bob wrong -d 'next=/a<'
body_is '<h1>Ours</h1>[Wrong user name or password.] /a&lt;'
expect 403 as=bob GET /private/plan.txt "${BROWSER[@]}"
body_is 'Not for bob: /private/plan.txt'

done_testing
