#!/bin/bash
# A name from a Mac and the same name typed elsewhere are one resource.
# variants: event
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/dav.sh"

composed=Vertr%C3%A4ge
decomposed=Vertra%CC%88ge
on_mac=$'Vertra\xcc\x88ge'
policy <<END
user ann
user bob
type upload creator=owner
grant viewer / to anyone
role worker view create edit delete
grant worker /dav to user:ann user:bob
resource /dav type=upload
resource /dav/work/$composed inherit=no
grant owner /dav/work/$decomposed to user:ann
deny * /dav/A%CC%8Angstr%C3%B6m to anyone
route /page.txt?id={id} to /dav/work/{id}
END
server_files "/dav/work/$on_mac/secret.txt" "/dav/open/$on_mac/a.txt" /dav/{note.txt,twins/x} /page.txt \
    $'/dav/\xe2\x84\xabngstro\xcc\x88m' $'/dav/\xe4-latin1'
dav_serve
server_start
dav_login ann bob

note 'requests, routes and commands'
for name in $composed $decomposed; do
    expect 401 GET "/dav/work/$name/secret.txt"
    expect 403 as=bob GET "/page.txt?id=$name"
    expect 200 as=ann GET "/page.txt?id=$name"
    exits 1 aclctl check view "/dav/work/$name" user=bob
    exits 0 aclctl check share "/dav/work/$name" user=ann
done
expect 200 as=ann GET "/dav/work/$decomposed/secret.txt"
expect 403 GET /dav/%E2%84%ABngstro%CC%88m
expect 200 GET /dav/%E4-latin1
lacks "$(aclctl export)" "$on_mac" 'the store has one spelling'
token=$(aclctl token create script --user ann --path "/dav/work/$composed" --json | jq -r .secret)
expect 200 GET "/dav/work/$decomposed/secret.txt" -H "Authorization: Bearer $token"
link=$(aclctl share-link create "/dav/work/$decomposed/secret.txt" --as ann --json | jq -r .url)
expect 200 as=guest GET "$link" --location

note 'an operation on a tree finds the closed folder on disk'
copy 403 bob /dav/work/ /dav/loot/
expect 403 as=bob DELETE /dav/work/
expect 207 as=bob PROPFIND /dav/work/ -H 'Depth: 1'
lists /dav/work/

note 'nobody makes a twin'
expect 403 as=bob MKCOL "/dav/work/$composed/"
expect 409 as=ann MKCOL "/dav/work/$composed/"
expect 409 as=bob MKCOL "/dav/open/$composed/"
expect 409 as=bob PUT "/dav/open/$composed" --data-binary x
copy 409 bob /dav/twins/ "/dav/open/$composed/"
lock 409 bob "/dav/open/$composed" 0
not_on_disk $'/dav/open/Vertr\xc3\xa4ge'
exits 1 aclctl check share "/dav/open/$composed" user=bob

note 'the spelling on disk works as ever'
expect 201 as=ann PUT "/dav/work/$decomposed/new.txt" --data-binary x
move 201 ann /dav/note.txt "/dav/work/$decomposed/note.txt"
on_disk "/dav/work/$on_mac/note.txt"

note 'deleting a twin that was there before does not open the other'
mkdir "$DOCROOT/dav/work/"$'Vertr\xc3\xa4ge'
server_own "$DOCROOT/dav"
aclctl resource set "/dav/work/$composed/secret.txt" type=upload >/dev/null
expect 409 as=ann DELETE "/dav/work/$composed/"
expect 401 GET "/dav/work/$decomposed/secret.txt"

done_testing
