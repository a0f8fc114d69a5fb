#!/bin/bash
# Moving in from .htaccess files: the passwords, what is reported, and what
# stays closed. htaccess_random.t compares the rules with httpd's own.
. "${0%/*}/lib.sh"

# protect FOLDER USER:PASSWORD...: the usual four lines, and a file of its own.
protect() {
    local login
    server_files "/$1/page.txt"
    for login in "${@:2}"; do
        htpasswd -nb "${login%%:*}" "${login#*:}"
    done >"$DOCROOT/$1/.htpasswd"
    printf '%s\n' 'AuthType Basic' 'AuthName "Members"' "AuthUserFile $DOCROOT/$1/.htpasswd" \
        'Require valid-user' >"$DOCROOT/$1/.htaccess"
}

protect board ann:first bob:mine cy:same
protect staff ann:second Bob:his cy:same
echo 'Options -Indexes' >>"$DOCROOT/staff/.htaccess"
server_files /{dns,if,typo,mac,pasted,broken,open,upload}/page.txt /broken/below/page.txt
printf 'Require host example.org\nRequire ip 127.1\n' | server_file /dns/.htaccess -
printf '<If "true">\nRequire all granted\n</If>\n' | server_file /if/.htaccess -
server_file /typo/.htaccess 'Requir all denied'
server_file /mac/.htaccess $'Options None\rRequire all denied'
server_file /pasted/.htaccess $'Require\xc2\xa0all denied'
server_file /broken/.htaccess '<RequireAll>'
server_file /broken/below/.htaccess 'Require all granted'
printf '\xef\xbb\xbf<IfVersion < 2.4>\r\nDeny from all\r\n</IfVersion>\r\n' | server_file /open/.htaccess -
printf '<LimitExcept GET>\nRequire ip 127.1\n</LimitExcept>\n' | server_file /upload/.htaccess -
ln -s .. "$DOCROOT/open/loop"
before=$(find "$DOCROOT" -printf '%p %s %T@\n')

store_make
echo 'group board-users user:mallory' | policy
exits 0 aclctl import htaccess "$DOCROOT"
is "$(find "$DOCROOT" -printf '%p %s %T@\n')" "$before" 'no file of the site is touched'
has "$OUT" 'board/.htaccess: lines 1-4 (or the whole file)' 'the lines to remove'
like "$OUT" $'staff/.htaccess: lines 1-4\n' '... without those about other things'
has "$ERR" 'dns/.htaccess:1: a policy cannot say "Require host example.org"' 'a host name'
has "$ERR" 'if/.htaccess:2: Require stands in <If>' 'a condition'
has "$ERR" 'typo/.htaccess:1: Requir looks like a misspelt Require' 'a typo'
has "$ERR" 'broken/.htaccess leaves a section open' 'a file that httpd refuses'
has "$ERR" 'open/loop stays closed' 'a link that leads in a circle'
for folder in dns if typo mac pasted broken broken/below open/loop; do
    denies view "/$folder/page.txt" ip=192.0.2.1
done
allows view /dns/page.txt ip=127.1.0.1
allows view /open/page.txt
denies view /board user=mallory
allows edit /upload/page.txt ip=127.1.0.1
denies edit /upload/page.txt ip=192.0.2.1
denies edit /open/page.txt
exits 0 aclctl import htaccess "$DOCROOT"
has "$OUT" ': no change' 'a second import changes nothing'

note 'One name with two passwords'
server_conf <<<'AclConsole On'
server_start
for _ in fresh remembered; do
    expect 200 basic=ann:first GET /board/page.txt
    expect 403 basic=ann:first GET /staff/page.txt
    expect 200 basic=ann:second GET /staff/page.txt
    expect 403 basic=ann:second GET /board/page.txt
done
expect 403 basic=Bob:his GET /board/page.txt
expect 200 basic=cy:same GET /board/page.txt
expect 200 basic=cy:same GET /staff/page.txt
like "$(aclctl export)" 'user cy [^ ]*argon2id' 'one password in two files becomes one hash'

PASSWORD=second login ann
expect 200 as=ann GET /staff/page.txt
expect 403 as=ann GET /board/page.txt
api() {
    expect "$1" as=ann "$2" "/_acl/api/v1$3" --json "$4"
}
api 403 PUT /account/password '{"old_password": "second", "new_password": "a long new secret of ann"}'
body_has "several passwords"
api 403 POST /tokens '{"name": "mine"}'
exits 0 aclctl grant owner /staff to user:ann
api 403 POST /links '{"resource": "/staff"}'
body_has "several passwords"

note 'A login with one password does not forgive guesses at the other'
for guess in 1 2 3 4 5; do
    expect 303 POST /_acl/login -d 'user=ann&password=second'
    expect 401 POST /_acl/login -d "user=ann&password=guess$guess"
done
expect 429 POST /_acl/login -d 'user=ann&password=first'
exits 0 aclctl throttle lift ann
set_password ann 'one password for both folders'
expect 401 basic=ann:first GET /board/page.txt
expect 200 'basic=ann:one password for both folders' GET /board/page.txt

note 'A site that another source opens'
server_file /.htaccess 'Require ip 127.1'
echo 'grant viewer / to anyone' | policy
exits 1 aclctl import htaccess "$DOCROOT"
has "$OUT" 'viewer on / to anyone (site:1)' 'the import fails, and names the grant'
refused 'is not a folder' import htaccess "$DOCROOT/index.html"

done_testing
