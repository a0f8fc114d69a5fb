#!/bin/bash
# Visitors without a login cause no writes and collect no cookies.
ACL_TEST_STORE=sqlite
# shellcheck source=tests/http/site.sh
. "${0%/*}/../http/site.sh"

site_policy </dev/null
server_files /{open,private}/a.txt
server_start

# Readers mark their place in the -shm files, and make an empty -wal.
contents() {
    find "${ACL_STORE%/*}" -type f ! -name '*-shm' ! -empty -exec sha256sum {} + | sort
}

before=$(contents)
for path in /open/a.txt /private/a.txt /missing /_acl/login; do
    for accept in text/html '*/*'; do
        request as=visitor GET "$path" -H "Accept: $accept"
        like "$STATUS" '^[234]' "$REQUEST: is answered"
        header_is Set-Cookie ''
    done
done
# Only a cookie with the shape of a real session is looked up in the store.
unknown=acls_$(openssl rand 32 | basenc --base64url | tr -d =)
expect 401 GET /private/a.txt -b "acl_session=$unknown"
is "$(contents)" "$before" 'the store is as it was'
login alice
isnt "$(contents)" "$before" 'a login does write'
session=$(session_cookie alice)
like "$session" "^acl_session=${unknown:0:5}[A-Za-z0-9_-]{$((${#unknown} - 5))}\$" 'the unknown cookie had the real shape'

done_testing
