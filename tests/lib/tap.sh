# shellcheck shell=bash
# Assertions that print TAP. A failed one is counted and the test goes on.

TAP_COUNT=0 TAP_FAILED=0

note() {
    local text=$*
    printf '# %s\n' "${text//$'\n'/$'\n'# }"
}

pass() {
    echo "ok $((++TAP_COUNT)) - ${1//$'\n'/ }"
}

# fail DESCRIPTION [DETAIL...]
fail() {
    local detail
    echo "not ok $((++TAP_COUNT)) - ${1//$'\n'/ }"
    TAP_FAILED=$((TAP_FAILED + 1))
    note "  at ${0#"$ROOT"/} line ${BASH_LINENO[-2]}"
    for detail in "${@:2}"; do
        note "  ${detail:0:2000}"
    done
}

# ok DESCRIPTION COMMAND...
ok() {
    if "${@:2}"; then pass "$1"; else fail "$1" "failed: ${*:2}"; fi
}

# not_ok DESCRIPTION COMMAND...
not_ok() {
    if "${@:2}"; then fail "$1" "succeeded: ${*:2}"; else pass "$1"; fi
}

# The comparisons take GOT, WANTED and a DESCRIPTION.
is() {
    if [[ $1 == "$2" ]]; then pass "$3"; else fail "$3" "got:    $1" "wanted: $2"; fi
}

isnt() {
    if [[ $1 != "$2" ]]; then pass "$3"; else fail "$3" "got: $1"; fi
}

has() {
    if [[ $1 == *"$2"* ]]; then pass "$3"; else fail "$3" "no '$2' in: $1"; fi
}

lacks() {
    if [[ $1 != *"$2"* ]]; then pass "$3"; else fail "$3" "'$2' is in: $1"; fi
}

# WANTED is an extended regular expression.
like() {
    if [[ $1 =~ $2 ]]; then pass "$3"; else fail "$3" "no /$2/ in: $1"; fi
}

unlike() {
    if [[ $1 =~ $2 ]]; then fail "$3" "/$2/ is in: $1"; else pass "$3"; fi
}

# run COMMAND...: sets EXIT, OUT and ERR.
run() {
    EXIT=0
    "$@" >"$WORK/stdout" 2>"$WORK/stderr" || EXIT=$?
    OUT=$(<"$WORK/stdout") ERR=$(<"$WORK/stderr")
}

# exits CODE COMMAND...: runs it and checks its exit code.
exits() {
    local description="${*:2} exits with $1"
    run "${@:2}"
    if ((EXIT == $1)); then
        pass "$description"
    else
        fail "$description" "got: $EXIT" "$OUT" "$ERR"
    fi
}
