#!/bin/bash
# conf/examples/webdav.conf, on a server that also runs PHP.
# variants: event-tls prefork
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/recipe.sh"
. "${0%/*}/../lib/dav.sh"

mkdir -p "$WORK"/srv/share/{team,drop}
server_own "$WORK/srv/share"
server_modules dav dav_fs headers
server_php
server_conf <<<'DavLockDB "@SERVER_ROOT@/tmp/locks"'
recipe webdav
policy people <<'END'
user alice
user bob
user carol
group share-team user:alice user:bob
group share-depositors user:bob user:carol
group share-collectors user:alice
END
server_start
dav_login alice bob carol

expect 401 PROPFIND /share/ -H 'Depth: 1'
header_has WWW-Authenticate Basic
expect 207 basic=carol PROPFIND /share/ -H 'Depth: 1'
lists '/share/ /share/drop/'

expect 201 basic=bob PUT /share/team/plan.txt --data plan
expect 204 as=alice PUT /share/team/plan.txt --data better
expect 403 as=alice DELETE /share/team/plan.txt
move 201 bob /share/team/plan.txt /share/team/final.txt
expect 403 as=carol GET /share/team/final.txt
expect 204 as=bob DELETE /share/team/final.txt

expect 201 as=carol PUT /share/drop/carol.txt --data essay
expect 201 as=bob PUT /share/drop/bob.txt --data essay
expect 403 as=bob PUT /share/drop/carol.txt --data spoiled
expect 207 as=carol PROPFIND /share/drop/ -H 'Depth: 1'
lists '/share/drop/ /share/drop/carol.txt'
expect 207 as=alice PROPFIND /share/drop/ -H 'Depth: 1'
lists '/share/drop/ /share/drop/bob.txt /share/drop/carol.txt'

note 'uploads are data'
expect 201 as=bob PUT /share/team/index.php --data '<?php echo 6 * 7;'
expect 200 as=bob GET /share/team/index.php
body_is '<?php echo 6 * 7;'
header_is Content-Security-Policy sandbox
expect 207 as=bob PROPFIND /share/team/ -H 'Depth: 1'
lists '/share/team/ /share/team/index.php'
expect 207 as=bob PROPPATCH /share/team/index.php --data \
    '<propertyupdate xmlns="DAV:"><set><prop><x xmlns="urn:x">1</x></prop></set></propertyupdate>'
state=("$WORK"/srv/share/team/.DAV/index.php*)
expect 403 as=bob GET "${state[0]#"$WORK/srv"}"
copy 403 bob /share/team/index.php /share/team/.DAV/x

done_testing
