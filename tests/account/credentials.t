#!/bin/bash
# The commands for passwords, sessions, tokens and links, seen from the server.
. "${0%/*}/../lib/test.sh"

policy <<'END'
user alice
user bob
user newcomer
role keeper manage_users view
user manager
grant keeper /team to user:manager
grant owner /data to user:alice
grant viewer /team to user:bob user:newcomer user:undeclared
END
passwords alice bob
server_files /data/a.txt '/data/my plan/b.txt' /team/c.txt
server_start

note "passwd"
exits 2 aclctl passwd alice <<<password123
has "$ERR" 'too common' "a common password is refused"
exits 2 aclctl passwd alice </dev/null
login alice bob
expect 200 basic=alice GET /data/a.txt
exits 0 aclctl passwd alice <<<$'blue kettle drum\r'
expect 401 as=alice GET /data/a.txt
expect 401 basic=alice GET /data/a.txt
expect 200 'basic=alice:blue kettle drum' GET /data/a.txt
exits 0 aclctl passwd undeclared --generate
expect 200 "basic=undeclared:$OUT" GET /team/c.txt
generated=$OUT
exits 0 aclctl passwd undeclared --remove
expect 401 "basic=undeclared:$generated" GET /team/c.txt
exits 2 aclctl --as manager passwd alice --generate
exits 2 aclctl --as bob invite newcomer

note "session"
exits 0 aclctl session list --json
is "$(jq -r '.[].user' <<<"$OUT")" bob "only live sessions are listed"
id=$(jq -r '.[0].id' <<<"$OUT")
exits 2 aclctl --as alice session end "$id"
exits 2 aclctl session end
exits 2 aclctl token revoke "$id"
expect 200 as=bob GET /team/c.txt
exits 0 aclctl --as manager session end "$id"
expect 401 as=bob GET /team/c.txt
exits 0 aclctl session log bob
like "$OUT" "manager .* ended session $id" "the history has it"

note "token"
exits 0 aclctl token create backup --user alice --path '/data/my%20plan' --actions view
token=$OUT
expect 200 GET /data/my%20plan/b.txt -H "Authorization: Bearer $token"
expect 200 "basic=alice:$token" GET /data/my%20plan/b.txt
expect 403 "basic=alice:$token" GET /data/a.txt
expect 403 "basic=alice:$token" POST /data/my%20plan/b.txt
exits 2 aclctl --as manager token create theft --user bob
exits 0 aclctl token create shop --application
expect 401 GET /data/a.txt -H "Authorization: Bearer $OUT"
exits 0 aclctl token list
like "$OUT" 'token +alice +backup +/data/my.*plan +view' "the token is listed"
has "$OUT" shop "and the application's"
lacks "$OUT" "$token" "without its secret"
exits 0 aclctl token revoke --user alice
expect 401 "basic=alice:$token" GET /data/my%20plan/b.txt

note "share-link"
exits 2 aclctl --as bob share-link create /team
exits 0 aclctl --as alice share-link create '/data/my plan' --target /data/my%20plan/b.txt
link=$OUT
expect 303 as=guest GET "$link"
header_is Location /data/my%20plan/b.txt
expect 200 as=guest GET /data/my%20plan/b.txt
expect 401 as=guest GET /data/a.txt
expect 401 as=guest POST /data/my%20plan/b.txt
exits 0 aclctl share-link revoke "$(aclctl share-link list /data --json | jq -r '.[0].id')"
expect 401 as=guest GET /data/my%20plan/b.txt
expect 404 GET "$link"
body_has 'no longer works'

note "invite"
exits 0 aclctl --as manager invite newcomer
key=${OUT#*key=}
expect 200 GET "$OUT"
body_has 'value="newcomer"'
expect 400 POST /_acl/invitation -d "key=$key&password=$PASSWORD&repeated=other"
body_has 'differ'
expect 400 POST /_acl/invitation -d "key=$key&password=qwertyuiop"
expect 303 as=newcomer POST /_acl/invitation -d "key=$key&password=$PASSWORD"
expect 200 as=newcomer GET /team/c.txt
expect 404 POST /_acl/invitation -d "key=$key&password=$PASSWORD-2"

done_testing
