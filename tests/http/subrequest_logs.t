#!/bin/bash
# A refused subrequest is logged if it becomes the client's answer, and only then.
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

policy <<'END'
user bob
grant member /echo.php to user:bob
grant member /script.php to user:bob
role lister view@self
grant lister /list to user:bob
grant editor /dav/mine to user:bob
END
passwords bob
server_php
server_modules autoindex dav dav_fs
server_files /list/secret.txt /dav/{mine,theirs}/a.txt
server_file /script.php '<?php http_response_code(403);'
server_own "$DOCROOT/dav"
server_conf <<'END'
CustomLog logs/verdicts.log "%<m %U %{acl-verdict}n %>s"
DavLockDB tmp/locks
<Directory "@DOCROOT@/list">
    Options Indexes
</Directory>
<Directory "@DOCROOT@/dav">
    Dav On
</Directory>
END
server_start
login bob

verdict() {
    log_has "^$1\$" "$SERVER_ROOT/logs/verdicts.log"
}

note 'httpd looks up the PATH_INFO of a script, such as git-http-backend, as a URL'
expect 200 as=bob GET /echo.php/project.git/info/refs
expect 403 as=bob GET /script.php/project.git
verdict 'GET /script.php/project.git allow 403'
expect 200 as=bob GET /list/
body_lacks secret
verdict 'GET /list/ allow 200'
log_lacks 'AH016|acl-refused'

expect 403 as=bob COPY /dav/mine/a.txt -H "Destination: $URL/dav/theirs/b.txt"
verdict 'COPY /dav/mine/a.txt deny 403'
is "$(log_count acl-refused)" 1 'the refusal takes one line'

note 'a handler that passes the refusal of its subrequest on'
server_file /list/map.var $'URI: secret.txt\nContent-Type: text/plain\n'
policy more <<<'grant viewer /list/map.var to user:bob'
server_modules negotiation
server_conf <<<'AddHandler type-map .var'
server_restart
expect 403 as=bob GET /list/map.var
verdict 'GET /list/map.var deny 403'
log_has 'acl-refused .* user=bob .* resource=/list/secret.txt'

done_testing
