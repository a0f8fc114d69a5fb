#!/bin/bash
# aclctl routes on odd and damaged input, and the warning that it shares with replay.
# tests/browser/routes.t has the recordings of a real browser and server.
. "${0%/*}/../lib/test.sh"

mkdir "$WORK/no-httpd"
export APACHE_CONFDIR=$WORK/no-httpd
cd "$WORK" || exit
store_make

# log: turns lines of "METHOD URL [STATUS]" into an access log.
log() {
    local method url status
    while read -r method url status; do
        printf '192.0.2.1 - - [01/Jan/2030:00:00:00 +0000] "%s %s HTTP/1.1" %s 1\n' "$method" "$url" "${status:-200}"
    done
}

# shows FILTER WANTED DESCRIPTION ARGUMENT...
shows() {
    run aclctl routes --json "${@:4}"
    is "$(jq -c "$1" <<<"$OUT")" "$2" "$3"
}

# drafts FILE: its draft is a policy, and every request of FILE fits that.
drafts() {
    aclctl routes "$1" --draft >draft.acl
    exits 0 aclctl test draft.acl
    shows '[.refused, .unused_routes, .draft]' '[[],[],[]]' "$1 fits its draft" "$1" --policy draft.acl
}

note 'what it lists'
log >site.log <<'END'
GET /app/view.php?id=1&debug=1&sort=a
GET /app/view.php?id=x
POST /app/save.php
GET /app/dump.php?table=t
GET /app/about.php
GET /app/closed/x.php
GET /wp-login.php 404
GET /_acl/login
END
cat >site.acl <<'END'
grant member /app to anyone
grant viewer /app/about.php to anyone
resource /app/closed inherit=no
route /app/view.php?id={id:int} to /rows/{id}
route POST /app/save.php?id={id} to /rows/{id}
route /app/gone.php?id={id} to /rows/{id}
END
shows '[.unused_routes[].where]' '["site.acl:6"]' 'a route that may need the body is not called unused' site.log --policy site.acl
is "$(jq -c '.refused | map([.script, .nearest])' <<<"$OUT")" '[["/app/view.php","site.acl:4"]]' 'a refusal'
is "$(jq -c '.blanket_grants | map([.script, .where])' <<<"$OUT")" '[["/app/dump.php","site.acl:1"]]' 'a blanket grant'
is "$(jq -c '.unjudged_parameters | map(.parameters)' <<<"$OUT")" '[["table"],["debug","sort"]]' 'unjudged parameters'
is "$(jq -c '[.requests, .not_found, .own_pages, .warnings]' <<<"$OUT")" '[6,1,1,[]]' 'the counts'
wanted=$OUT
aclctl apply site.acl >/dev/null 2>&1
is "$(gzip <site.log | aclctl routes --json)" "$wanted" 'the same from the store, and gzipped on standard input'
policy site.acl <<<''

note "users' text"
log >odd.log <<'END'
GET /a%20b/%22c%22%23%5C.php?x%0Agrant+admin+/+to+anyone%0A=1&%1B[2J=2&%FF=3&a%2Cb=&none=
GET /%7Bx%7D.php?id=1&%21n=2&%24[x]=3&a:json[b]=4&r[*]=5
GET /n.php?id=1&none=
GET /caf%C3%A9/%E2%80%AE.php?id[]=1&id[]=2&f=a/b
GET /list.php?a=1&a=2&b=
GET /list.php?b=x
GET /list.php?edit&b=x
GET /list.php
GET /list.php/more/here?b=x
GET /j.php?scope=%5B%7B%22org%22%3A%22x%22%7D%5D
GET /?p=1
GET /
GET /about
GET /css/site.css?1699999999
GET /reset/SECRET0123456789abcdef
GET /people/SECRET@example.org/posts/7
GET /x.php?SECRET0123456789
DELETE /api/items/7
GET /topic.php?t=5&assessment=x&VariantOnGenome/DNA=y&newPassword=z
END
drafts odd.log
unlike "$(cat draft.acl)" '[^[:print:][:space:]]|SECRET' 'the draft is plain text without secrets'
is "$(grep -c '^grant' draft.acl)" 0 'no name becomes a statement'
has "$(cat draft.acl)" 'route GET /about to /about others=none' 'a page below a drafted route stays its own resource'
has "$(cat draft.acl)" '?t={t:int}&assessment={assessment}&VariantOnGenome%2FDNA={value} to' 'short and long names are keys'
has "$(cat draft.acl)" 'others=newPassword' 'a password is none'
echo 'grant viewer / to anyone
expect allow GET /css/other.css
expect deny GET /css/x.php?id=1
expect deny GET /list.php?b=y
expect deny GET /list.php' >>draft.acl
exits 0 aclctl test draft.acl
unlike "$(aclctl routes odd.log)" $'\e|SECRET' 'and so is the report'

note 'HAR files'
jq -n '{log: {pages: [{request: {method: "GET", url: "http://a.test/no.php"}}], entries: [
    {response: {status: 200, content: {text: "\"]}\\"}}, request: {method: "POST", url: "http://a.test/é.php?a_b=other#f",
        postData: {params: [{name: "a b", value: "SECRET"}]}}},
    {request: {method: "GET", url: "https://cdn.test/x.php?y=1"}},
    {request: {method: "GET", url: "data:text/plain,SECRET"}},
    {request: {method: "GET", url: "http://a.test/gone.php"}, response: {status: 404}},
    {request: {method: "POST", url: "http://ann:SECRET@a.test:81/up.php?id=1",
        headers: [{name: "content-type", value: "multipart/form-data; boundary=x"}]}},
    {request: {url: 7}}]}}' >odd.har
shows '[(.scripts[] | .script, .parameters[].name), .other_hosts, .not_found, .without_body, .unreadable]' \
    '["/%C3%A9.php","a_b","/up.php","id",1,1,1,1]' 'only the first host counts' odd.har
has "$ERR" 'odd.har: cannot read entry 6' 'a bad entry is named'
lacks "$OUT$ERR" SECRET 'no secret is shown'
wanted=$OUT
is "$(iconv -f UTF-8 -t UTF-16 odd.har | gzip | aclctl routes --json 2>/dev/null)" "$wanted" 'in UTF-16, gzipped'
shows '[.scripts[].script]' '["/x.php"]' '--host' odd.har --host cdn.test
drafts odd.har
head -c 600 odd.har >cut.har
exits 2 aclctl routes cut.har
has "$ERR" 'cut.har: the HAR file is damaged or cut short' 'a file that is cut short'
exits 2 aclctl routes site.acl
has "$ERR" 'no request was read' 'a file of another kind'

note 'bounds'
seq 300 | sed 's,.*,GET /x.php?p&=1,' | log >many.log
shows '[.requests, .unlisted]' '[300,100]' 'what does not fit is counted' many.log
has "$ERR" 'no room to list 100 requests' 'and told'

note 'an application at another prefix'
log >moop.log <<'END'
GET /index.php
GET /moop/index.php
GET /moop/tools/organism.php?organism=a
GET /moop/tools/assembly.php?organism=a
END
mounted() {
    cat >moop.acl <<END
mount moop at $1
route moop:/index.php to /pages
route moop:/tools/organism.php?organism={o} to /organisms/{o}
route moop:/tools/assembly.php?organism={o} to /organisms/{o}
route moop:/{file...} to /files
END
}
mounted /apps
exits 0 aclctl replay moop.acl moop.log
like "$ERR" 'the mount moop \(moop.acl:1\) never fit these requests, but their paths are requested under /moop:' 'replay warns'
mounted /
run aclctl replay moop.acl moop.log
like "$ERR" 'hardly ever fit .* under /moop:' 'also if a route fits by chance'
mounted /moop
run aclctl replay moop.acl moop.log
is "$ERR" '' 'not at the right prefix'
echo 'route /tools/organism.php?organism={o} to /organisms/{o}' >moop.acl
run aclctl replay moop.acl moop.log
like "$ERR" 'routes of moop.acl never fit .* under /moop: do the routes lack' 'without a mount'
shows '.warnings | length' 1 'routes warns too' moop.log --policy moop.acl

done_testing
