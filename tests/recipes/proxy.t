#!/bin/bash
# conf/examples/proxy.conf, in front of PHP's own web server.
# variants: event worker-tls
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/recipe.sh"

backend=127.0.0.1:$(free_port)
process_start backend "$WORK/backend.log" php -S "$backend" "$DOCROOT/echo.php"
process_wait backend grep -qs started "$WORK/backend.log"
server_modules proxy proxy_http
store_make site --read-only
recipe proxy "s/127\.0\.0\.1:8080/$backend/"
recipe_grants proxy <<<$'user alice\nuser bob\ngroup operators user:alice'
passwords alice bob
server_start
login alice bob

expect 200 GET /app/status -H 'X-Acl-User: alice' -H 'X_Acl_Groups: operators'
json_is .server.REQUEST_URI /status
json_is '.headers["x-acl-class"]' visitor
body_lacks alice
body_lacks operators

expect 401 GET /app/reports/2030
expect 200 as=bob GET /app/reports/2030 -H 'Connection: X-Acl-User' -H 'Authorization: Bearer own'
json_is '.headers["x-acl-user"]' bob
json_is .headers.authorization 'Bearer own'
json_is .cookies '{}'
expect 403 as=bob POST /app/reports/2030 --data x=1
expect 403 as=bob GET /app/settings
expect 403 as=bob GET '/app/status/..;/settings'

expect 200 as=alice POST /app/settings --data x=1
json_is .post.x 1
json_is '.headers["x-acl-groups"]' operators

done_testing
