#!/bin/bash
# A change holds from the next request, in every process.
# variants: event prefork-directory worker event-tls
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

site_policy </dev/null
server_files /private/a.txt
server_start
login alice bob

# always STATUS CURL-OPTION...: many requests at once, on several connections.
always() {
    local statuses
    statuses=$(curl --disable --silent --noproxy '*' --insecure --http1.1 --parallel --parallel-immediate \
        --parallel-max 8 --output /dev/null --write-out '%{http_code}\n' "${@:2}" \
        "$URL/private/a.txt?[1-32]" 2>/dev/null | sort -u)
    is "$statuses" "$1" "every answer is $1"
}
alice=(--cookie "$WORK/alice.jar")
bob=(--cookie "$WORK/bob.jar")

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
end=$((EPOCHSECONDS + 3))
policy more <<<"grant viewer /private to user:bob until=$(date -u -d "@$end" +%FT%TZ)
grant viewer /private to anyone from=$(date -u -d "@$end" +%FT%TZ)
deny view /private to user:alice"
has_passed() {
    request as=bob GET /private/a.txt
    request GET /private/a.txt
    ((EPOCHSECONDS >= end))
}
wait_for has_passed
always 200
always 403 "${alice[@]}"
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
