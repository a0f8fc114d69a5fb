# shellcheck shell=bash
# What every *.t file sources first. It prepares the server "main", without
# starting it, and cleans up however the test ends. See docs/testing.md.

set -Eeuo pipefail
export LC_ALL=C.UTF-8
unset ACL_STORE

# shellcheck source=tests/lib/server.sh
. "${BASH_SOURCE[0]%/*}/server.sh"
# shellcheck source=tests/lib/tap.sh
. "$ROOT/tests/lib/tap.sh"
# shellcheck source=tests/lib/http.sh
. "$ROOT/tests/lib/http.sh"

# Prints what the servers and the sanitizers reported of crashes.
test_crashes() {
    grep -Ehs -A 20 'exit signal|Sanitizer|runtime error:' \
        "$WORK"/servers/*/logs/error.log "$WORK"/sanitizer/* || true
}

# The last line of a test. Without it, the test counts as having ended early.
done_testing() {
    local name crashes
    for name in "${!PROCESS_IDS[@]}"; do
        if process_ended "$name"; then
            fail "the process '$name' kept running"
        fi
    done
    process_stop_all
    crashes=$(test_crashes)
    [[ -z $crashes ]] || fail "nothing crashed" "$crashes"
    echo "1..$TAP_COUNT"
    TEST_DONE=yes
    exit $((TAP_FAILED > 0))
}

test_exit() {
    local code=$?
    trap '' INT TERM
    if [[ ! ${TEST_DONE:-} ]]; then
        echo "Bail out! The test ended early${TEST_ERROR:+ at $TEST_ERROR}"
        note "$(test_crashes)"
        code=1
    fi
    if [[ ${ACL_TEST_KEEP:-} ]]; then
        process_stop_all
        note "kept $WORK"
    else
        work_close
    fi
    exit "$code"
}

work_open
trap test_exit EXIT
trap 'exit 1' INT TERM HUP PIPE
trap 'TEST_ERROR="${BASH_SOURCE[0]##*/} line $LINENO: $BASH_COMMAND"' ERR

mkdir -m 1777 "$WORK/sanitizer"
export ASAN_OPTIONS=${ASAN_OPTIONS:-}:log_path=$WORK/sanitizer/report
export UBSAN_OPTIONS=${UBSAN_OPTIONS:-}:log_path=$WORK/sanitizer/report

VARIANT=${ACL_TEST_VARIANT:-event}
server_new main "$VARIANT"
cp -R "$ROOT/tests/htdocs/." "$DOCROOT"
