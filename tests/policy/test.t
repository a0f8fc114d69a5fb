#!/bin/bash
# aclctl test, and expect lines that are requests.
. "${0%/*}/lib.sh"

export ACL_STORE=$WORK/no/such/store
cat >good.acl <<'END'
grant viewer / to anyone
resource /private inherit=no
resource "/my docs" inherit=no
role writer view create
grant writer /inbox to authenticated
resource /inbox/taken
route /get.php?id={id} to /private/{id} action=view
grant viewer /private/1 to anyone

expect allow view /index.html
expect allow GET /index.html?a=b#top
expect deny POST /index.html
expect deny GET /my%20docs/a
expect deny GET //private//a
expect deny GET /a/../private/a
expect deny GET /a/%2e%2E/private/a
expect allow GET /private/../a/./b
expect deny GET /../a
expect deny GET /a%2Fb
expect deny GET /a%00
expect allow PUT /inbox/new user=al
expect deny PUT /inbox/taken user=al
expect allow GET /get.php?id=1
expect deny GET /get.php?id=2
expect allow POST /get.php body=id=1
expect deny POST /get.php?id=1 body=id=2
END
exits 0 aclctl test good.acl
is "$OUT$ERR" '17 passed, 0 failed' 'a file passes without any store'

printf 'expect deny view /\nexpect allow view /index.html\n' >failing.acl
exits 1 aclctl test good.acl failing.acl
has "$OUT" 'failing.acl:2: failed: expect allow view /index.html' 'files are tried apart'
is "${OUT##*$'\n'}" '18 passed, 1 failed' 'the totals come last'

echo 'grant viewer / to group:nobody' >broken.acl
exits 2 aclctl test broken.acl missing.acl good.acl
has "$ERR" 'broken.acl:1: unknown group' 'an invalid file is named'
is "$OUT" '17 passed, 2 failed' 'it counts as a failure, and the rest still run'

exits 2 aclctl test --json failing.acl broken.acl
is "$(out_json '[.passed, .failed, .failures[0].line, (.errors | length)]')" \
    '[1,2,2,1]' 'as JSON'

exits 0 aclctl test - <<<'grant viewer / to anyone'
has "$ERR" 'no expect lines' 'a file that tests nothing is noticed'

deep=$(printf '/d%.0s' {1..128})
exits 0 timeout 60 "$BUILD/aclctl" test - <<END
allow view if child(view) and edit
allow view if child(view)
allow view if view
grant viewer $deep to user:al
expect allow view / user=al
expect deny view / user=bo
END

exits 0 aclctl test - <<'END'
role maker create
grant maker / to anyone
resource /b
resource /a%FF%FF%FF%FF%FF
expect deny PUT /b
expect allow PUT /c
END

truncate -s $((512 * 1024 * 1024 + 1)) huge.acl
exits 2 aclctl test huge.acl
has "$ERR" 'huge.acl: the file is larger than 512 MiB' 'a file has a limit'

done_testing
