#!/bin/bash
# WebDAV on a backend behind mod_proxy.
# variants: event
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/dav.sh"

PEOPLE='ann bob eve'
policy <<'END'
user ann
user bob
user eve
grant owner / to user:ann
grant editor / to user:eve
role filer view create
grant filer /dav/inbox to user:bob
resource /dav/mixed/secret.txt inherit=no
resource /dav/closed inherit=no
resource /dav/private.txt inherit=no
grant owner /dav/private.txt to user:ann
grant viewer /dav/shared.txt to user:bob
grant viewer /dav/other.txt to user:bob
grant viewer /app/item to user:bob
grant viewer /app/dav/x to user:bob
resource /app/tree/part inherit=no
deny view /app/hidden to anyone
END

server_new backend event-bare
backend_root=$DOCROOT
server_files /dav/{a.txt,b.txt,mixed/{a.txt,secret.txt},closed/c.txt,inbox/old.txt,private.txt,shared.txt,other.txt}
dav_serve
server_php
server_modules deflate
server_conf <<'END'
SetOutputFilter DEFLATE
AliasMatch ^/app/ "@DOCROOT@/app.php"
END
server_file /app.php - <<'END'
<?php
http_response_code((int) ($_GET['status'] ?? 204));
echo file_get_contents('php://input');
END
server_start
backend=$URL

server_use main
server_modules proxy proxy_http
server_conf <<END
ProxyPreserveHost On
ProxyPass /dav $backend/dav
ProxyPass /app $backend/app
ProxyPass /mapped $backend/dav
<LocationMatch ^(/app)?/dav/>
    AclWebDAV On
</LocationMatch>
END
server_start
dav_login ann bob eve

note Destination
copy 201 ann /dav/a.txt /dav/copy.txt
copy 403 ann /dav/a.txt /dav/closed/new.txt
copy 400 ann /dav/a.txt /dav/x/%2e%2e/closed/new.txt
expect 403 as=ann COPY /dav/a.txt -H 'Destination: /dav/closed/new.txt'
copy 403 ann /dav/a.txt /local.txt
copy 409 ann /mapped/a.txt /mapped/new.txt
copy 409 ann /dav/a.txt /mapped/new.txt
is "$(ls "$backend_root/dav/closed")" c.txt 'nothing reached the closed folder'

note 'who may not delete cannot overwrite'
copy 201 eve /dav/a.txt /dav/eve.txt
copy 412 eve /dav/a.txt /dav/b.txt
copy 400 eve /dav/a.txt /dav/b.txt -H 'Connection: Overwrite'
copy 403 ann /dav/a.txt /dav/mixed/
copy 204 ann /dav/a.txt /dav/b.txt

note 'nor can who may only create'
expect 201 as=bob PUT /dav/inbox/new.txt --data x
expect 412 as=bob PUT /dav/inbox/old.txt --data x
expect 412 as=bob PUT /dav/inbox/old.txt --data x -H 'If-None-Match: "other"'
expect 400 as=bob PUT /dav/inbox/old.txt --data x -H 'Connection: If-None-Match'
is "$(<"$backend_root/dav/inbox/old.txt")" 'content of /dav/inbox/old.txt' 'the file is as it was'
expect 204 as=eve PUT /dav/inbox/old.txt --data x

note 'trees'
copy 403 ann /dav/mixed/ /dav/leak/
copy 400 ann /dav/mixed/ /dav/leak/ -H 'Depth: 0' -H 'Connection: depth'
expect 403 as=ann DELETE /dav/mixed/
expect 207 as=ann PROPFIND /dav/mixed/ -H 'Depth: 1' --compressed
lists '/dav/mixed/ /dav/mixed/a.txt'
expect 409 as=ann PROPFIND /mapped/mixed/ -H 'Depth: 1'

note 'the books'
move 201 ann /dav/private.txt /dav/renamed.txt
allowed view /dav/renamed.txt ann
expect 204 as=ann DELETE /dav/shared.txt
allowed view /dav/shared.txt ann eve
expect 204 as=ann DELETE /app/item
move 409 ann /app/item /app/other
allowed view /app/item ann bob eve
expect 403 as=ann DELETE /app/tree

note "other servers' listings"
entry() { echo "<response><href>$1</href><status>HTTP/1.1 200 OK</status></response>"; }
expect 207 as=ann PROPFIND '/app/?status=207' --data-binary "<multistatus xmlns='DAV:'>$(
    entry "$URL/app/shown"
    entry $'\n /app/&#104;idden '
    entry '<![CDATA[/app/%68idden/x]]>'
    entry /app/shown/../hidden
    entry /dav/a.txt
)</multistatus>"
lists "$URL/app/shown"
expect 502 as=ann PROPFIND '/app/?status=207' --data-binary "<m><r><x></r>$(entry /app/hidden)</m>"
body_lacks hidden
expect 502 as=ann PROPFIND '/app/?status=207' --data-binary \
    "<!DOCTYPE m [<!ENTITY e '$(entry /app/hidden)'>]><m>&e;</m>"
body_lacks hidden

note 'an answer that leaves the outcome open leaves the seals on'
expect 423 as=ann DELETE '/app/dav/x?status=423'
allowed view /app/dav/x ann bob eve
expect 500 as=ann DELETE '/app/dav/x?status=500'
allowed view /app/dav/x
log_has 'stay on'

note 'a backend that is down has changed nothing'
server_use backend
server_stop
server_use main
expect 503 as=ann DELETE /dav/other.txt
allowed view /dav/other.txt ann bob eve

done_testing
