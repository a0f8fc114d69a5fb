#!/bin/bash
# Guesses are throttled across processes, and strangers lock nobody out.
# variants: prefork
. "${0%/*}/../lib/test.sh"

policy <<'END'
user alice
user bob
grant viewer / to authenticated
END
passwords alice bob
server_files /a.txt
server_conf <<<'AclLoginThrottle 2 1h'
server_start
login alice

note "The form and Basic fill the same bucket"
expect 401 from=127.0.0.2 POST /_acl/login -d 'user=alice&password=wrong'
expect 401 from=127.0.0.2 basic=ALICE:wrong GET /a.txt
server_restart
expect 429 from=127.0.0.2 basic=alice GET /a.txt
like "$(header Retry-After)" '^1[0-9]{3}$' "Retry-After is up to half an hour"
expect 429 from=127.0.0.2 POST /_acl/login -d "user=alice&password=$PASSWORD"
body_has 'Too many failed logins'
log_has 'acl-throttled address=127.0.0.2 user=alice'
expect 200 from=127.0.0.2 basic=bob GET /a.txt
expect 200 from=127.0.0.2 as=alice GET /a.txt
expect 200 from=127.0.0.3 basic=alice GET /a.txt

note "Guesses sent at once gain little"
curl --disable --no-progress-meter --noproxy '*' --parallel --parallel-immediate --interface 127.0.0.4 \
    --user bob:wrong --output /dev/null --write-out '%{stderr}%{http_code}\n' \
    "$URL/a.txt?[1-24]" >/dev/null 2>"$WORK/statuses"
like "$(grep -c '^401$' "$WORK/statuses")" '^[2-9]$' "no more guesses than the limit and the turns allow"
is "$(grep -c '^4\(01\|29\)$' "$WORK/statuses")" 24 "the others were throttled"

note "Many addresses close an account only where it is not known"
for host in 1 2 3 4 5 6; do
    request "from=127.0.1.$host" basic=alice:wrong GET /a.txt
done
expect 429 from=127.0.2.1 basic=alice GET /a.txt
expect 303 POST /_acl/login -d "user=alice&password=$PASSWORD"
exits 0 aclctl throttle lift alice
expect 200 from=127.0.2.1 basic=alice GET /a.txt
exits 0 aclctl throttle lift --address 127.0.0.4 --json
is "$(jq .lifted <<<"$OUT")" true "there were failures to forget"

done_testing
