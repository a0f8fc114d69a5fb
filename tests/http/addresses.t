#!/bin/bash
# Ranges hold for IPv4, IPv6, a dual-stack socket and behind a proxy.
# variants: event prefork-directory
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

policy <<'END'
network four 127.1.0.0/16 192.0.2.0/24
network six ::1 2001:db8::/32
grant viewer /four to net:four
grant viewer /six to net:six
END
server_modules remoteip
server_files /{four,six}/a.txt
dual=$(free_port)
server_conf <<END
Listen [::ffff:127.0.0.1]:$dual
Listen [::1]:$dual
RemoteIPHeader X-Forwarded-For
RemoteIPInternalProxy 127.7.7.7
END
server_start

expect 200 from=127.1.2.3 GET /four/a.txt
expect 401 from=127.2.2.3 GET /four/a.txt
expect 401 from=127.1.2.3 GET /six/a.txt

via() {
    expect "$1" "from=$2" GET "$4" -H "X-Forwarded-For: $3"
}
via 200 127.7.7.7 192.0.2.9 /four/a.txt
via 200 127.7.7.7 ::ffff:192.0.2.9 /four/a.txt
via 200 127.7.7.7 2001:db8::5 /six/a.txt
via 401 127.7.7.7 2001:db9::5 /six/a.txt
via 401 127.7.7.7 '192.0.2.9, 198.51.100.1' /four/a.txt
via 401 127.0.0.1 192.0.2.9 /four/a.txt

URL=http://127.0.0.1:$dual
expect 200 from=127.1.2.3 GET /four/a.txt
expect 401 from=127.2.2.3 GET /four/a.txt
URL="http://[::1]:$dual"
expect 200 GET /six/a.txt
expect 401 GET /four/a.txt

done_testing
