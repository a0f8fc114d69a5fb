#!/bin/bash
# The API on a policy that the server may not write.
ACL_TEST_STORE=sqlite
. "${0%/*}/api.sh"

policy <<<$'user carol\ngrant owner /docs to user:carol'
passwords carol
chmod a-w "$ACL_STORE"
server_conf <<<'AclConsole On'
server_start
login carol

refused 403 read_only carol POST /grants '{"resource":"/docs","subject":"user:eve","role":"viewer"}'
body_lacks "$WORK"
api 200 carol GET '/grants?resource=/docs'
json_is '[.items[].subject]' '["user:carol"]'
api 201 carol POST /tokens '{"name":"backup"}'

done_testing
