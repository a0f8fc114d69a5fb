#!/bin/bash
# Logins and refusals take one line each, and AclObserve only logs.
# variants: event prefork-directory
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

site_policy <<END
$(closed /trial)
END
server_files /{private,trial,open}/a.txt /trial/closed/a.txt
server_conf <<'END'
LogLevel acl:info
CustomLog logs/verdicts.log "%U %u %{acl-verdict}n %>s"
CustomLog logs/cookies.log "%U %{Cookie}i"
<Location /trial>
    AclObserve On
</Location>
<Directory "@DOCROOT@/trial/closed">
    Require all denied
</Directory>
END
server_start

# once LINE: the error log has just one line that ends in LINE, a pattern.
once() {
    log_has "\] $1"
    is "$(log_count "\] $1")" 1 'and only once'
}
verdict() {
    log_has "^$1\$" "$SERVER_ROOT/logs/verdicts.log"
}

login alice bob
once 'acl-login address=127.0.0.1 user=alice'
request from=127.5.5.5 POST /_acl/login -d user=alice -d password=wrong
once 'acl-login-failed address=127.5.5.5 user=alice'
request from=127.5.5.6 basic=bob:wrong GET /private/
once 'acl-login-failed address=127.5.5.6 user=bob'
request POST /_acl/login --data-urlencode 'user=x address=192.0.2.1 "y"' -d password=wrong
log_lacks 'address=192'
log_lacks "$PASSWORD"

request GET /private/a.txt
once 'acl-login-needed address=127.0.0.1 user=- method=GET path=/private/a.txt action=view resource=/private/a.txt reason=no-right$'
verdict '/private/a.txt - login 401'
browse 403 as=bob GET '/private/a%20b%22%3Cc%3E?secret=1'
body_lacks '<c>'
once 'acl-refused address=127.0.0.1 user=bob method=GET path=/private/a%20b%22%3Cc%3E action=view resource=/private/a%20b%22%3Cc%3E reason=no-right$'
verdict '/private/a .* bob deny 403'
request as=alice GET /private/a.txt
verdict '/private/a.txt alice allow 200'

expect 200 as=bob GET /trial/a.txt
once 'acl-observed address=127.0.0.1 user=bob method=GET path=/trial/a.txt action=view resource=/trial/a.txt reason=no-right$'
verdict '/trial/a.txt bob observe 200'
browse 200 GET /trial/a.txt
once 'acl-observed address=127.0.0.1 user=- '
expect 200 as=alice GET /trial/a.txt
log_lacks 'acl-observed .* user=alice'
expect 403 as=alice GET /trial/closed/a.txt

note 'a log of cookies holds no session'
for path in /open/a.txt /_acl/login /a%2Fb; do
    request GET "$path" -b "$(session_cookie alice); theme=dark"
done
for path in /open/a.txt /_acl/login '/a.*b'; do
    log_has "^$path theme=dark\$" "$SERVER_ROOT/logs/cookies.log"
done

request as=alice POST /_acl/logout
once 'acl-logout address=127.0.0.1 user=alice'

done_testing
