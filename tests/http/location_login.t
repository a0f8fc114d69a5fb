#!/bin/bash
# An AuthType and `Require acl` in an inner <Location> work without AuthMerging.
# variants: event-ungated
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

policy <<'END'
grant viewer /m to user:carol
grant viewer /m/public to anyone
END
server_modules auth_basic authn_file proxy proxy_http
htpasswd -cbs "$WORK/users" carol "$PASSWORD" 2>/dev/null
htpasswd -bs "$WORK/users" dave "$PASSWORD" 2>/dev/null
server_files /a.txt /m/{a.txt,.htpasswd}
mkdir "$WORK/bare"
echo 'no section covers this' >"$WORK/bare/a.txt"
server_conf <<'END'
ProxyPass /m/proxied @URL@
ProxyPass /m/public @URL@
Alias /m/bare "@WORK@/bare"
<Directory "@WORK@/bare">
    AuthMerging Off
</Directory>
<Location /m>
    AuthType Basic
    AuthName members
    AuthUserFile "@WORK@/users"
    AuthzSendForbiddenOnFailure On
    Require acl
</Location>
END
server_start

for path in /m/{,proxied/,bare/}a.txt; do
    expect 200 basic=carol GET "$path"
    expect 403 basic=dave GET "$path"
    expect 401 GET "$path"
done
expect 200 GET /m/public/a.txt
expect 403 basic=carol GET /m/.htpasswd
log_lacks AH01627

done_testing
