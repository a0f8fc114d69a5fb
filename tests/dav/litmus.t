#!/bin/bash
# The litmus suite gives a fully granted user the same results as bare mod_dav.
# variants: event prefork-directory
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/dav.sh"

# litmus_results [USER PASSWORD]: the verdict of each of litmus's tests.
litmus_results() {
    env --chdir "$SERVER_ROOT" --unset TESTS litmus --keep-going "$URL/dav/" "$@" 2>&1 |
        sed "s/.*\r//; s/:$PORT//g" || true
}

server_new bare "$MPM-bare"
dav_serve
server_start
bare=$(litmus_results)
like "$bare" "summary for .copymove': of 13 tests run: 13 passed" 'litmus has run'
like "$bare" "summary for .locks'" 'to the end'

# With a creator's role, every step changes the policy too.
server_use main
policy <<'END'
user ann
type upload creator=owner
resource /dav type=upload
grant owner /dav to user:ann
END
passwords ann
dav_serve
server_start
is "$(diff <(echo "$bare") <(litmus_results ann "$PASSWORD"))" '' 'the gate changes no result'
has "$(aclctl export)" 'grant owner /dav/litmus' 'the books were kept'
log_lacks 'stay on'

done_testing
