#!/bin/bash
# A change holds from the next request, in every process.
# variants: event prefork-directory worker event-tls
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"
. "$ROOT/tests/lib/load.sh"

site_policy </dev/null
server_files /private/a.txt
server_start
login alice bob

# statuses CURL-OPTION...: of many requests at once, on several connections.
statuses() {
    curl --disable --silent --noproxy '*' --insecure --http1.1 --parallel --parallel-immediate \
        --parallel-max 8 --output /dev/null --write-out '%{http_code}\n' "$@" \
        "$URL/private/a.txt#[1-32]" 2>/dev/null | sort -u
}

# always STATUS CURL-OPTION...
always() {
    is "$(statuses "${@:2}")" "$1" "every answer is $1"
}
alice=(--cookie "$WORK/alice.jar")
bob=(--cookie "$WORK/bob.jar")

# Requests that race each change must not leave the old answer in a cache.
load_start bob /private/a.txt --insecure "${bob[@]}"
always 403 "${bob[@]}"
for _ in 1 2 3; do
    aclctl grant viewer /private to user:bob >/dev/null
    always 200 "${bob[@]}"
    aclctl revoke viewer /private from user:bob >/dev/null
    always 403 "${bob[@]}"
done

note 'groups'
policy more <<<'group staff user:bob'
always 200 "${bob[@]}"
policy more <<<'group staff'
always 403 "${bob[@]}"

note 'a date that passes'
end=$((EPOCHSECONDS + 2))
date=$(date -u -d "@$end" +%FT%TZ)
policy more <<END
grant viewer /private to user:bob until=$date
grant viewer /private to net:here from=$date
network here 127.5.0.0/16
END
statuses "${bob[@]}" >/dev/null
statuses --interface 127.5.0.1 >/dev/null
has_passed() {
    ((EPOCHSECONDS >= end))
}
wait_for has_passed
always 403 "${bob[@]}"
always 200 --interface 127.5.0.1
is "$(load_statuses bob "${end}000000")" 403 'no request of the load outlives the date'
load_stop bob
policy more <<<'group staff'

note 'accounts'
always 200 "${alice[@]}"
always 200 --user "alice:$PASSWORD"
set_password alice "new-$PASSWORD"
always 401 "${alice[@]}"
expect 401 basic=alice GET /private/a.txt
passwords alice
login alice
always 200 "${alice[@]}"
server_graceful
always 200 "${alice[@]}"
request POST /_acl/logout "${alice[@]}"
always 401 "${alice[@]}"
login alice
always 200 "${alice[@]}"
policy disabled <<<'user alice disabled=yes'
always 401 "${alice[@]}"

done_testing
