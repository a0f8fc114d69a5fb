#!/bin/bash
# No spelling of a URL reaches what its plain form does not.
# variants: event event-directory prefork prefork-directory event-tls
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

site_policy <<END
$(closed /open/secret.txt /open/folder /open/café.txt /open/100%25.txt)
END
server_files /private/a.txt /open/{a.txt,secret.txt,folder/index.html,café.txt,100%.txt,'a;b.txt','a?b.txt','a\b.txt'}
server_start
login alice bob

spellings() {
    local path
    for path in //private/a.txt /private//a.txt /open/../private/a.txt /open/%2e%2e/private/a.txt \
        /./private/a.txt /%70rivate/a.txt /open/a.txt/../../private/a.txt /open//secret.txt; do
        expect 403 as=bob GET "$path"
    done
    expect 200 as=alice GET /private//a.txt
}
spellings
only_alice /open/caf%C3%A9.txt café
only_alice /open/100%25.txt 100%
expect 401 GET /open/folder
expect 401 GET /open/folder/
expect 301 as=alice GET /open/folder
header_is Cache-Control private
expect 200 GET '/open/a;b.txt'
expect 200 GET /open/a%3Fb.txt
expect 404 as=bob GET /%2570rivate/a.txt

note 'what a backend might read differently'
for path in '/private;x=1/a.txt' '/open/secret.txt;x' '/open/secret.txt%3Bx'; do
    expect 403 as=bob GET "$path"
done
for path in '/open/..;/private/a.txt' '/open/.;/a.txt' /open/a%5Cb.txt /open/a%0Ab /open/a%7F /open%252Fa.txt; do
    browse 403 GET "$path"
    expect 403 as=alice GET "$path"
done
log_has 'acl-refused .* path=/open/a%0Ab .* reason=malformed'
expect 403 as=alice GET "$(printf '/d%.0s' {1..129})"
expect 404 as=alice GET "$(printf '/d%.0s' {1..120})"

server_conf slashes <<<$'MergeSlashes Off\nAllowEncodedSlashes NoDecode'
server_restart
spellings
expect 403 as=alice GET /open%2Fa.txt
expect 403 as=alice GET /open%2fa.txt

server_conf slashes <<<$'AllowEncodedSlashes NoDecode\nAclEncodedSlashes On'
server_restart
expect 404 as=bob GET /open/x%2Fy
expect 403 as=bob GET /private%2Fa.txt
expect 403 as=bob GET /open/x%2F..%2Fsecret.txt

server_conf slashes <<<'AllowEncodedSlashes On'
server_restart
only_alice /private%2Fa.txt 'content of /private/a.txt'
only_alice /open%2F..%2Fprivate/a.txt 'content of /private/a.txt'

done_testing
