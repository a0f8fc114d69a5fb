#!/bin/bash
# docs/how-to/country-and-hour.md.
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/how_to.sh"

PAGE=country-and-hour
store_make
cd "$WORK"
{
    printf '# A country\r\n2001:db8::/32\r\n'
    printf '%s\n' 127.{8,9}.{0..255}.0/25
} >nl.txt
renew=$(how_to_block $PAGE nl.txt)
exits 0 bash -ec "$renew"
policy < <(how_to_block $PAGE 'net:nl')
sed -i '100,$d' nl.txt
not_ok 'a list that was cut short is refused' bash -ec "$renew"
passwords mara
server_files /videos/a.txt /orders/a.txt
server_conf < <(how_to_block $PAGE TIME_HOUR | sed 's|192.0.2.0/24|127.8.0.0/24|')

# zone_with HOUR: a time zone in which it is now that hour.
zone_with() {
    printf 'ZZZ%+d' $((($(date -u +%-H) - $1 + 36) % 24 - 12))
}

TZ=$(zone_with 12) server_start
expect 200 from=127.9.255.127 GET /videos/a.txt
expect 401 from=127.9.255.128 GET /videos/a.txt
expect 200 basic=mara from=127.9.0.1 GET /orders/a.txt
expect 403 basic=mara from=127.7.0.1 GET /orders/a.txt
expect 401 from=127.9.0.1 GET /orders/a.txt
server_stop

TZ=$(zone_with 3) server_start
expect 403 basic=mara from=127.9.0.1 GET /orders/a.txt
expect 200 basic=mara from=127.8.0.1 GET /orders/a.txt
expect 401 from=127.8.0.1 GET /orders/a.txt
expect 200 from=127.9.0.1 GET /videos/a.txt

done_testing
