#!/bin/bash
# Each variant is the server that its name says.
# variants: event-bare prefork-bare worker-tls-bare
. "${0%/*}/../lib/test.sh"

server_php
server_files /a/b.txt
server_start

expect 200 GET /a/b.txt
body_is 'content of /a/b.txt'
expect 200 from=127.3.4.5 POST /echo.php -d x=1
json_is .server.REMOTE_ADDR 127.3.4.5
json_is .post.x 1
if [[ $MPM == prefork ]]; then json_is .sapi apache2handler; else json_is .sapi fpm-fcgi; fi
if [[ $SCHEME == https ]]; then protocol=HTTP/2.0; else protocol=HTTP/1.1; fi
json_is .server.SERVER_PROTOCOL "$protocol"

server_new second event-bare
server_file /a/b.txt other
server_conf moved <<<'Redirect /old /new'
server_start
expect 200 GET /a/b.txt
body_is other
expect 302 GET /old
header_is Location "$URL/new"
server_conf moved </dev/null
server_graceful
expect 404 GET /old

server_use main
expect 200 HEAD /a/b.txt
header_is content-length 20

done_testing
