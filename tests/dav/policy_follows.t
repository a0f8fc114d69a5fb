#!/bin/bash
# The policy follows the content: through MOVE, DELETE, PUT, MKCOL and COPY.
# variants: event-tls prefork-directory
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/dav.sh"

PEOPLE='ann bob cat dan'
policy <<'END'
user ann
user bob
user cat
user dan
group staff user:ann user:bob user:cat
type upload creator=owner default=viewer:user:dan
grant editor /dav to group:staff
grant owner /dav to user:ann
grant viewer /dav/public to anyone
resource /dav/vault inherit=no
grant owner /dav/vault to user:ann
grant viewer /dav/vault to user:bob
resource /dav/project/secret inherit=no
grant owner /dav/project/secret to user:ann
deny view /dav/project to user:cat
grant viewer /dav/shared.txt to user:dan
resource /dav/uploads type=upload
resource /elsewhere part-of=/dav/anchor
END
cp "$WORK/site.acl" "$WORK/nightly.acl"
server_files /dav/{project/{a.txt,b.txt,secret/s.txt},vault/{v.txt,w.txt},public/p.txt} \
    /dav/{shared.txt,doc.txt,busy.txt,linked.txt,uploads/old.txt,anchor/a,old/o.txt,new/n.txt}
dav_serve
server_start
dav_login ann bob dan

note 'a rename takes along all that is said of the tree'
move 201 ann /dav/project/ /dav/renamed/
allowed view /dav/renamed/secret/s.txt ann
allowed view /dav/renamed/a.txt ann bob
expect 403 as=bob GET /dav/renamed/secret/s.txt
expect 200 as=ann GET /dav/renamed/secret/s.txt
exits 0 aclctl log
has "$OUT" 'MOVE /dav/project to /dav/renamed' 'the history has the move'

note 'inherited protection'
move 201 ann /dav/renamed/b.txt /dav/b.txt
allowed view /dav/b.txt ann bob
move 201 ann /dav/vault/v.txt /dav/public/v.txt
expect 401 GET /dav/public/v.txt
allowed view /dav/public/v.txt ann bob
allowed edit /dav/public/v.txt ann
move 201 ann /dav/public/p.txt /dav/vault/p.txt
allowed view /dav/vault/p.txt ann bob

note 'a copy is new content'
copy 201 ann /dav/vault/w.txt /dav/public/w.txt
expect 200 GET /dav/public/w.txt

note 'shares end with the content'
expect 200 as=dan GET /dav/shared.txt
expect 204 as=ann DELETE /dav/shared.txt
expect 201 as=bob PUT /dav/shared.txt --data new
expect 403 as=dan GET /dav/shared.txt
aclctl grant viewer /dav/old/o.txt to user:dan >/dev/null
move 204 ann /dav/new/ /dav/old/
expect 201 as=bob PUT /dav/old/o.txt --data new
expect 403 as=dan GET /dav/old/o.txt
aclctl grant viewer /dav/old/o.txt to user:dan >/dev/null
copy 204 ann /dav/public/ /dav/old/
allowed view /dav/old/o.txt ann bob cat

note 'applying the file again revives nothing and opens nothing'
policy <"$WORK/nightly.acl"
expect 403 as=dan GET /dav/shared.txt
allowed view /dav/renamed/secret/s.txt ann

note 'saving through a temporary file is an edit'
aclctl grant viewer /dav/doc.txt to user:dan >/dev/null
expect 201 as=ann PUT /dav/doc.tmp --data saved
move 204 ann /dav/doc.tmp /dav/doc.txt
expect 200 as=dan GET /dav/doc.txt
body_is saved
move 204 ann /dav/public/v.txt /dav/doc.txt
allowed view /dav/doc.txt ann bob

note 'share links'
run aclctl share-link create /dav/linked.txt --as ann
request as=guest GET "$OUT"
expect 200 as=guest GET /dav/linked.txt
expect 204 as=ann DELETE /dav/linked.txt
expect 201 as=ann PUT /dav/linked.txt --data new
expect 401 as=guest GET /dav/linked.txt

note 'what fails leaves the policy as it was'
aclctl grant viewer /dav/busy.txt to user:dan >/dev/null
before=$(aclctl export)
lock 200 bob /dav/busy.txt 0
expect 423 as=ann DELETE /dav/busy.txt
move 423 ann /dav/busy.txt /dav/free.txt
move 412 ann /dav/vault/w.txt /dav/public/w.txt -H 'Overwrite: F'
request as=ann MOVE /dav/vault/w.txt -H "Destination: $URL/dav/no/such/folder"
like "$STATUS" '^(409|500)$' 'a move into a missing folder fails'
expect 409 as=ann DELETE /dav/anchor/
is "$(aclctl export)" "$before" 'the policy is unchanged'
expect 200 as=dan GET /dav/busy.txt

note 'a DELETE that fails halfway'
server_files /dav/half/{gone.txt,linked.txt,stuck/kept.txt}
server_own "$DOCROOT/dav/half"
for name in gone.txt stuck/kept.txt planned.txt; do
    aclctl grant viewer "/dav/half/$name" to user:dan >/dev/null
done
aclctl share-link create /dav/half/linked.txt --as ann >/dev/null
aclctl share-link create /dav/half/stuck/kept.txt --as ann >/dev/null
chmod a-w "$DOCROOT/dav/half/stuck"
request as=ann DELETE /dav/half/
chmod u+w "$DOCROOT/dav/half/stuck"
not_on_disk /dav/half/gone.txt
exits 1 aclctl check view /dav/half/gone.txt user=dan
exits 0 aclctl check view /dav/half/planned.txt user=dan
expect 200 as=dan GET /dav/half/stuck/kept.txt
run aclctl share-link list
lacks "$OUT" linked.txt 'the link to what went has ended'
has "$OUT" kept.txt 'the other has not'

note "a type's grants"
expect 201 as=bob PUT /dav/uploads/mine.txt --data x
allowed delete /dav/uploads/mine.txt ann bob
allowed view /dav/uploads/mine.txt ann bob cat dan
expect 201 as=bob MKCOL /dav/uploads/folder/
allowed delete /dav/uploads/folder/x ann bob
copy 201 bob /dav/shared.txt /dav/uploads/copy.txt
allowed delete /dav/uploads/copy.txt ann bob
expect 204 as=bob PUT /dav/uploads/old.txt --data x
allowed delete /dav/uploads/old.txt ann
expect 201 as=bob PUT /dav/uploads/old.tmp --data x
move 204 bob /dav/uploads/old.tmp /dav/uploads/old.txt
allowed delete /dav/uploads/old.txt ann
move 403 bob /dav/uploads/copy.txt /dav/shared.txt
expect 409 as=bob PUT /dav/uploads/no/x.txt --data x
allowed delete /dav/uploads/no/x.txt ann
expect 204 as=bob DELETE /dav/uploads/mine.txt
expect 201 as=ann PUT /dav/uploads/mine.txt --data x
allowed delete /dav/uploads/mine.txt ann
log_lacks 'stay on'

done_testing
