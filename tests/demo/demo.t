#!/bin/bash
# The demo starts, gates its sites with the passwords that it prints, and stops
# without leaving anything behind.
. "${0%/*}/../lib/test.sh"

output=$WORK/demo.log

# printed PATTERN: what follows PATTERN in the demo's output, up to a blank.
printed() {
    grep -oPm 1 "$1\\K\\S+" "$output"
}

# visit PATTERN: sends requests to the address that follows PATTERN.
visit() {
    URL=$(printed "$1")
    URL=${URL%/}
}

process_start demo "$output" env "TMPDIR=$WORK" "$ROOT/scripts/demo/run"
process_wait demo grep -q Ctrl-C "$output" || die "$(<"$output")"
folder=$(printed 'demo in ')
ERROR_LOG=$(printed 'refusals are in ')

visit '^Open '
for user in mel ada; do
    PASSWORD=$(printed "^  $user +") login "$user"
done
expect 200 GET /
body_lacks '="@'

# parts CALLER PUBLIC MEMBERS OFFICE ADMIN: the statuses, on both sites.
parts() {
    local part wanted=("${@:2}")
    for part in start,. members:start,howto office:start,misc admin:start,developer; do
        expect "${wanted[0]}" "$1" GET "/dokuwiki/doku.php?id=${part%,*}"
        body_lacks 'does not exist'
        part=/manual/en/${part#*,}/
        expect "${wanted[0]}" "$1" GET "${part/.\//}"
        wanted=("${wanted[@]:1}")
    done
}
parts as=visitor 200 401 401 401
parts as=mel 200 200 403 403
parts as=ada 200 200 200 200
expect 200 as=ada GET /_acl/admin/

ACL_STORE=$(printed 'ACL_STORE=') aclctl grant viewer /wiki/office to user:mel >/dev/null
expect 200 as=mel GET '/dokuwiki/doku.php?id=office:start'
body_has toner
expect 303 as=mel POST /_acl/logout
expect 401 as=mel GET /manual/en/howto/

visit 'address range: '
parts as=visitor 200 401 200 401

PASSWORD=$(printed 'has the password ')
for model in moop lovd molgenis smaht cohort360; do
    visit "^  $model +"
    expect 200 GET /
    body_has "Example: $model"
done
visit '^  lovd +'
login curt
expect 401 GET /variants/2
expect 200 as=curt GET /variants/2

visit '^  samples +'
login bob
expect 200 as=bob GET /samples
body_has /samples/1
body_lacks /samples/2

process_stop demo
not_ok 'its folder is gone' test -e "$folder"
not_ok 'and so are its servers' pgrep -f "$folder"

done_testing
