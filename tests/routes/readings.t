#!/bin/bash
# What routes need from httpd: cookies, JSON bodies of any type, and whether a URL was rewritten.
# variants: event
. "${0%/*}/../lib/test.sh"

policy site <<'END'
grant member /rows/open to anyone
grant member /pages to anyone
mount app at /app
route app:/row.php?id={id} to /rows/{id}
route POST app:/api.php?$[ids][*]={id} to /rows/{id}
route app:/pretty to /pages
route app:/front.php to /pages via=rewrite
route app:/rest.php?!unused to /pages
END
server_file /app/row.php '<?php echo "row";'
server_file /app/front.php '<?php echo "front";'
server_file /app/api.php '<?php echo file_get_contents("php://input");'
server_file /app/rest.php '<?php echo file_get_contents("php://input");'
server_modules rewrite
server_conf <<END
<Directory "$DOCROOT/app">
    Options +FollowSymLinks
    RewriteEngine On
    RewriteRule ^pretty$ front.php
</Directory>
END
server_php
server_start

# The first answer of each pair is remembered, and must not serve for the second.
expect 200 GET /app/row.php?id=open -b theme=dark
expect 401 GET /app/row.php?id=open -b 'theme=dark; id=closed'
expect 200 GET /app/pretty
body_is front
expect 403 GET /app/front.php

for type in application/json text/plain ''; do
    expect 200 POST /app/api.php -H "Content-Type:$type" --data-binary '{"ids": ["open"]}'
    body_is '{"ids": ["open"]}'
    expect 401 POST /app/api.php -H "Content-Type:$type" --data-binary '{"ids": ["open", "closed"]}'
done
expect 403 POST /app/api.php --data-binary '{"ids": ["closed"], "ids": ["open"]}'
expect 401 POST /app/row.php?id=open -H 'Content-Type: application/json' --data-binary '{"id": "closed"}'

# Naming any parameter makes the gate look for _method in a JSON body.
expect 200 POST /app/rest.php -H 'Content-Type: application/json' --data-binary '{"a": 1}'
body_is '{"a": 1}'
expect 401 POST /app/rest.php -H 'Content-Type: application/json' --data-binary '{"_method": "DELETE"}'

done_testing
