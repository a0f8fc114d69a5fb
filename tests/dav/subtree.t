#!/bin/bash
# COPY and MOVE are judged at both ends; they, DELETE and LOCK over whole trees.
# variants: event prefork-directory
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/dav.sh"

policy <<'END'
user ann
user eve
role filer view create
role shallow view edit delete@self
grant owner /dav to user:ann
grant editor /dav to user:eve
grant viewer /dav/public to anyone
resource /dav/mixed/deep/secret.txt inherit=no
resource /dav/closed inherit=no
resource /dav/shelf inherit=no
grant viewer /dav/shelf to user:ann
resource /dav/inbox inherit=no
grant filer /dav/inbox to user:ann
resource /dav/lid inherit=no
grant shallow /dav/lid to user:ann
deny delete /dav/kept/record.txt to user:ann
deny create /dav/planned/a.txt to user:ann
resource /dav/hollow/gone.txt inherit=no
route /dav/routed/by/{name} to /dav/closed/{name}
END
server_files /dav/{plain/a.txt,plain.txt,mixed/{a.txt,deep/secret.txt},closed/c.txt} \
    /dav/{shelf/book.txt,inbox/old.txt,lid/in.txt,kept/record.txt,public/p.txt} \
    /dav/{hollow/a.txt,mixed2/a.txt,routed/by/x,loose/{l.txt,plain/a.txt},refused/r.txt}
dav_serve
server_conf <<'END'
Alias /other "@DOCROOT@/dav"
<Location /dav/loose>
    AclMandatory Off
    Require all granted
</Location>
<Location /dav/refused>
    Require all denied
</Location>
END
server_start
dav_login ann eve

note 'both ends'
copy 201 ann /dav/shelf/book.txt /dav/book.txt
move 403 ann /dav/shelf/book.txt /dav/book2.txt
copy 403 ann /dav/closed/c.txt /dav/c.txt
copy 403 ann /dav/plain.txt /dav/shelf/new.txt
copy 403 ann /dav/plain.txt /dav/shelf/book.txt
copy 201 ann /dav/plain.txt /dav/inbox/new.txt
copy 403 ann /dav/plain.txt /dav/inbox/old.txt
copy 204 eve /dav/plain.txt /dav/book.txt
move 403 eve /dav/book.txt /dav/book2.txt
copy 401 visitor /dav/public/p.txt /dav/public/q.txt
copy 403 ann /dav/plain.txt /dav/%63losed//new.txt
copy 400 ann /dav/plain.txt /dav/plain/../closed/new.txt
copy 400 ann /dav/plain.txt /dav/closed%2Fnew.txt
expect 400 as=ann COPY /dav/plain.txt -H 'New-uri: /dav/new.txt'
not_on_disk /dav/closed/new.txt
copy 403 ann /dav/plain.txt /dav/refused/new.txt
copy 404 ann /dav/nothing.txt /dav/new.txt

note 'the source tree'
copy 403 ann /dav/mixed/ /dav/copy/
body_lacks secret
not_on_disk /dav/copy
copy 201 ann /dav/mixed/ /dav/copy/ -H 'Depth: 0'
not_on_disk /dav/copy/deep
move 403 ann /dav/mixed/ /dav/moved/
expect 403 as=ann DELETE /dav/mixed/
expect 403 as=ann DELETE /dav/mixed/ -H 'Depth: 0'
on_disk /dav/mixed/deep/secret.txt
expect 403 as=ann DELETE /dav/kept/
move 403 ann /dav/kept/ /dav/moved/
copy 201 ann /dav/kept/ /dav/kept2/
expect 403 as=ann DELETE /dav/lid/
expect 204 as=ann DELETE /dav/mixed2/
expect 204 as=ann DELETE /dav/hollow/
lock 403 ann /dav/mixed/ infinity
lock 200 ann /dav/mixed/ 0
expect 204 as=ann UNLOCK /dav/mixed/ -H "Lock-Token: $LOCK_TOKEN"
lock 200 ann /dav/kept2/ infinity

note 'the destination tree'
copy 403 ann /dav/plain/ /dav/mixed/
move 403 ann /dav/plain/ /dav/mixed/
copy 403 ann /dav/plain.txt /dav/mixed/
on_disk /dav/mixed/deep/secret.txt
copy 412 ann /dav/plain/ /dav/mixed/ -H 'Overwrite: F'
copy 403 eve /dav/plain/ /dav/copy/
copy 204 ann /dav/plain/ /dav/copy/
copy 403 ann /dav/plain/ /dav/planned/
copy 201 ann /dav/kept/ /dav/planned/

note 'another URL for the same files'
policy alias <<<'grant owner /other to user:ann'
expect 403 as=ann DELETE /other/mixed/
copy 403 ann /other/mixed/ /other/leak/
copy 201 ann /other/plain/ /other/plain2/
move 409 ann /other/public/ /other/public2/

note 'routes, and parts of the share outside the gate'
copy 409 ann /dav/routed/ /dav/leak/
expect 409 as=ann DELETE /dav/routed/
move 403 ann /dav/plain.txt /dav/loose/plain.txt
copy 403 ann /dav/loose/plain/ /dav/mixed/
on_disk /dav/mixed/deep/secret.txt

note 'an action that the section requires'
policy export <<'END'
role exporter export
grant exporter /dav to user:ann
deny export /dav/plain/a.txt to user:ann
deny export /dav/plain2/a.txt to user:ann
END
server_conf <<'END'
<LocationMatch ^/dav/(plain|kept)/>
    Require acl export
</LocationMatch>
<Location /dav/plain2>
    Require acl export
</Location>
<Location /dav/plain2/>
    AuthMerging And
    Require acl
</Location>
<Location /dav/mixed>
    AclObserve On
</Location>
END
server_restart
copy 403 ann /dav/plain/ /dav/exported/
copy 201 ann /dav/kept/ /dav/exported/
copy 403 ann /dav/plain2/ /dav/exported2/

note 'observing refuses nothing and changes no policy'
before=$(aclctl export)
expect 204 as=ann DELETE /dav/mixed/
log_has 'acl-observed .*secret.txt'
is "$(aclctl export)" "$before" 'the policy is unchanged'

done_testing
