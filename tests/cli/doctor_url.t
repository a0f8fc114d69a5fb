#!/bin/bash
# aclctl doctor --url on a running site: each finding, and then its fix.
# variants: event-tls
ACL_TEST_STORE=sqlite
. "${0%/*}/../lib/test.sh"

CONF=$SERVER_ROOT/conf/httpd.conf
options=(--config "$CONF" --url "$URL")
[[ $SCHEME == http ]] || options+=(--ca-file "$WORK/tls.crt")

# finds EXIT CHECKS DESCRIPTION: exactly these kinds of finding.
finds() {
    run aclctl doctor --json "${options[@]}"
    is "$EXIT $(jq -r '[.findings[].check] | unique | join(" ")' <<<"$OUT")$ERR" "$1 $2" "$3"
}

# Applies the policy lines that end the fixes, after which nothing is found.
mend() {
    jq -r '.findings[].fix' <<<"$OUT" | sed -n 's/.*add: //p' | policy "fix$TAP_COUNT"
    finds 0 '' 'the lines that it gives mend that'
}

reconfigure() {
    server_conf case
    server_restart
}

policy <<'END'
user ann
grant admin / to user:ann
grant member / to anyone
resource /members inherit=no
resource /news/drafts inherit=no
deny * /report.txt to anyone
END
passwords ann
server_modules rewrite auth_basic authn_file authz_user authz_host
server_php
server_files /members/2030/minutes.txt /report.txt /open/page.txt
server_conf <<<$'<Directory @DOCROOT@>\nAllowOverride All\nOptions +FollowSymLinks\n</Directory>'
server_start

finds 0 '' 'a sound site'
exits 0 aclctl doctor "${options[@]}"
like "$OUT" "Asked $URL for [0-9]{2,} URLs, as a visitor from 127.0.0.1" 'it says what it did'
is "$(cut -d'"' -f2 "$ACCESS_LOG" | cut -d' ' -f1 | sort -u)" GET 'it sends only GET'

note 'What should never be public'
server_files /.git/config /app/.env /dump.sql /config.php~ /DUMP2.SQL /members/own.sql
finds 1 never-public 'a repository, secrets, dumps and a backup'
has "$OUT" 'deny * glob:/**/.git to anyone' 'the line that closes one'
lacks "$OUT" own.sql 'a closed dump is none'
mend

note 'Second ways in'
ln -s ../members "$DOCROOT/open/link"
ln "$DOCROOT/report.txt" "$DOCROOT/open/hard.txt"
ln -s "$DOCROOT/members" "$WORK/elsewhere"
reconfigure <<<$'Alias /archive @WORK@/elsewhere\n<Directory @WORK@>\nRequire all granted\n</Directory>'
finds 1 'link-to-closed second-way-in' 'links and an alias'
is "$(jq '[.findings[] | select(.check == "second-way-in")] | length' <<<"$OUT")" 3 'each once'
mend
cp -R "$DOCROOT/members" "$DOCROOT/members-old"
server_files /News/Drafts/plan.txt
finds 1 'copy-of-closed twin-spelling' 'a copy, and a folder that the policy misspells'
mend

note 'Other spellings'
server_file /index.php - <<'END'
<?php
$url = strtolower(rawurldecode($_SERVER['REQUEST_URI']));
http_response_code(in_array($url, ['/', '/news/drafts']) ? 200 : 404);
END
reconfigure <<<'FallbackResource /index.php'
rm -r "$DOCROOT/News"
policy "fix$((TAP_COUNT - 1))" <<<'deny * /members-old to anyone'
finds 1 leak-by-spelling 'an application that ignores letter case'
has "$OUT" 'as /news/Drafts (200)' 'the spelling is named'
server_file /index.php 'any URL gets this page'
finds 0 '' 'one that answers every URL alike'

note 'A gate that is not in force'
reconfigure <<<$'<Location /members>\nAclMandatory Off\nRequire all granted\n</Location>'
finds 1 leak 'a section that skips it'
has "$OUT" 'serves /members/own.sql to a visitor (200)' 'what was served is named'
reconfigure <<<'Redirect / http://127.0.0.2:9/'
finds 0 url-redirects 'a redirect to another host is not followed'

note 'Refusals that the operator does not expect'
reconfigure <<<$'<Location /report.txt>\nRequire local\n</Location>'
finds 0 probe-closed "a section whose own Require no longer opens it"
reconfigure </dev/null
server_files /.well-known/acme-challenge/token /healthz
policy probes <<<$'resource /.well-known inherit=no\nresource /healthz inherit=no'
finds 0 probe-closed 'certificate renewal and a health check'
has "$OUT" 'will expire' 'it says what follows'
mend
printf 'AuthType Basic\nAuthName x\nAuthUserFile /dev/null\nRequire valid-user\n' |
    server_file /open/.htaccess -
finds 0 leftover-require 'a login that is left over'
expect 401 GET /open/page.txt
exits 0 aclctl explain --config "$CONF" GET /open/page.txt
has "$OUT" "also applies \"Require valid-user\" ($DOCROOT/open/.htaccess:4)" 'explain tells of it'
exits 0 aclctl explain --config "$CONF" view /index.html
lacks "$OUT" 'the server' '... but only there'
printf '<Files page.txt>\nRequire ip 192.0.2.1\n</Files>\n' | server_file /open/.htaccess -
exits 0 aclctl explain --config "$CONF" GET /open/page.txt/more
has "$OUT" 'also applies "Require ip 192.0.2.1"' 'and of a <Files> for the file before a PATH_INFO'

server_file /open/.htaccess $'RewriteEngine On\nRewriteRule ^logs(.*)$ logs.php'
policy scripts <<<'deny * glob:/open/*.php to anyone'
finds 0 '' 'a rewrite of some URLs makes no front controller'
server_file /open/.htaccess $'RewriteEngine On\nRewriteRule . index.php'
server_files /open/index.php
finds 1 front-controller 'a script without its grant'
exits 0 aclctl explain --config "$CONF" GET /open/post
has "$OUT" 'will refuse: it hands this URL to /open/index.php' 'explain tells of that too'

server_stop
exits 2 aclctl doctor "${options[@]}"
has "$ERR" "cannot ask $URL/" 'a site that does not answer is an error'
exits 2 aclctl doctor --config "$CONF" --url ftp://127.0.0.1/

done_testing
