#!/bin/bash
# The runner fails each kind of bad test, and nothing is left running.
. "${0%/*}/../lib/test.sh"

# sample SUMMARY DESCRIPTION <TEXT: runs a test made of TEXT.
sample() {
    { echo ". '$ROOT/tests/lib/test.sh'" && cat; } >"$WORK/sample.t"
    run "$ROOT/tests/TEST" --variant event-bare "$WORK/sample.t"
    is "${OUT##*$'\n'}, exit $EXIT" "$1" "$2"
}

sample '1 passed, 0 failed, exit 0' 'a good test' <<<'is a a x; done_testing'
sample '1 passed, 1 failed, exit 1' 'a failed assertion' <<<'is a b x; is a a y; done_testing'
sample '0 passed, 1 failed, exit 1' 'no assertion' <<<'done_testing'
sample '1 passed, 1 failed, exit 1' 'an early exit' <<<'is a a x; exit 0'

sample '1 passed, 1 failed, exit 1' 'a failed setup step' <<END
server_start; server_pid >'$WORK/pid'; is a a x; false; done_testing
END
not_ok 'its server is gone' test -e "/proc/$(<"$WORK/pid")"

sample '1 passed, 1 failed, exit 1' 'a crashed child' <<'END'
server_start
expect 200 GET /index.html
kill -ABRT "$(pgrep -n -P "$(server_pid)")"
wait_for grep -q 'exit signal' "$ERROR_LOG"
done_testing
END

sample '1 passed, 1 failed, exit 1' "a sanitizer's report" <<'END'
echo 'x.c:1:1: runtime error: overflow' >"${UBSAN_OPTIONS##*log_path=}.1"
is a a x; done_testing
END

done_testing
