#!/bin/bash
# A server that cannot write the policy refuses just what would change it.
# variants: event prefork-directory
ACL_TEST_STORE=sqlite
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/dav.sh"

store_make site --read-only
policy <<'END'
user ann
type upload creator=owner
grant owner /dav to user:ann
grant viewer /dav/shared.txt to user:bob
grant viewer /dav/public to anyone
resource /dav/uploads type=upload
END
passwords ann
server_files /dav/{a.txt,shared.txt,sub/b.txt,public/p.txt,uploads/u.txt}
dav_serve
# Without root, the server is the store's owner.
((EUID == 0)) || chmod a-w "$ACL_STORE"
server_start
login ann

expect 201 as=ann PUT /dav/new.txt --data x
move 201 ann /dav/new.txt /dav/sub/new.txt
copy 201 ann /dav/shared.txt /dav/copy.txt
expect 204 as=ann DELETE /dav/sub/
expect 204 as=ann PUT /dav/uploads/u.txt --data x

expect 403 as=ann DELETE /dav/shared.txt
log_has 'the policy must follow the content'
move 403 ann /dav/shared.txt /dav/other.txt
on_disk /dav/shared.txt
move 403 ann /dav/a.txt /dav/public/a.txt
on_disk /dav/a.txt
expect 403 as=ann PUT /dav/uploads/new.txt --data x
not_on_disk /dav/uploads/new.txt

done_testing
