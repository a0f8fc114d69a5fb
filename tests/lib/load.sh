# shellcheck shell=bash
# A steady trickle of requests to a test's own server, in the background.

# load_start NAME PATH [CURL-OPTION...]: asks the current server for PATH, in
# batches on one connection, until load_stop or for five minutes at most.
load_start() {
    local urls=() i
    for ((i = 0; i < 10; i++)); do
        urls+=(--output /dev/null "$URL$2")
    done
    : >"$WORK/load.$1"
    # shellcheck disable=SC2016 # The inner shell expands these.
    process_start "load-$1" "$WORK/load.$1" bash -c '
        while ((SECONDS < 300)); do
            curl --write-out "${EPOCHREALTIME/./} %{http_code}\n" "$@"
            sleep 0.01
        done
        exec sleep 600' load --disable --silent --noproxy '*' --max-time 60 "${@:3}" "${urls[@]}"
}

load_stop() {
    process_stop "load-$1"
}

# The time in microseconds, as load_statuses takes it.
load_clock() {
    echo "${EPOCHREALTIME/./}"
}

load_count_since() {
    awk -v since="$2" '$1 >= since && NF == 2 { n++ } END { exit n < 20 }' "$WORK/load.$1"
}

# load_statuses NAME [SINCE]: waits for twenty requests that were sent after the
# time SINCE, and prints the distinct statuses of all such.
load_statuses() {
    wait_for load_count_since "$1" "${2:-0}" || die "the load '$1' gets no answers"
    awk -v since="${2:-0}" '$1 >= since && length($2) == 3 { print $2 }' "$WORK/load.$1" |
        sort -u | paste -sd ' '
}

# answers STATUS REQUEST...: for wait_for.
answers() {
    request "${@:2}"
    [[ $STATUS == "$1" ]]
}
