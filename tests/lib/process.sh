# shellcheck shell=bash
# A temporary folder, free ports, and background processes that are sure to end.

ROOT=$(cd "${BASH_SOURCE[0]%/*}/../.." && pwd)
BUILD=${BUILD:-build}
[[ $BUILD == /* ]] || BUILD=$ROOT/$BUILD
PATH=$BUILD:$PATH:/usr/sbin

# Whom the servers run as.
if ((EUID == 0)); then
    SERVER_USER=www-data SERVER_GROUP=www-data
else
    SERVER_USER=$(id -un) SERVER_GROUP=$(id -gn)
fi

declare -gA PROCESS_IDS=()
declare -gA PROCESS_STOP_SIGNALS=() # where TERM is not the one

die() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# Makes WORK, a folder that the servers can reach even if the checkout is closed
# to them. The caller's EXIT trap must call work_close.
work_open() {
    umask 022
    WORK=$(mktemp -d "${TMPDIR:-/tmp}/mod_acl.XXXXXX")
    chmod 755 "$WORK"
}

work_close() {
    process_stop_all
    chmod -R u+rwX "$WORK"
    rm -rf "$WORK"
}

# server_own PATH...: lets the servers write there.
server_own() {
    chown -R "$SERVER_USER:$SERVER_GROUP" "$@"
}

# Prints a TCP port that nothing uses, from below the kernel's ephemeral range.
free_port() {
    local port hex
    while :; do
        port=$((10000 + SRANDOM % 22000))
        printf -v hex ':%04X ' "$port"
        grep -qs "$hex" /proc/net/tcp /proc/net/tcp6 || break
    done
    echo "$port"
}

# wait_for COMMAND...: repeats COMMAND until it succeeds, for a minute at most.
wait_for() {
    local deadline=$((SECONDS + 60))
    until "$@"; do
        ((SECONDS < deadline)) || return 1
        sleep 0.02
    done
}

# process_start NAME LOG COMMAND...: runs COMMAND, which must stay in the
# foreground. It gets a session of its own, since httpd signals its whole process
# group, and ends with this shell even if that is killed. Not for subshells.
process_start() {
    local name=$1 log=$2
    shift 2
    setsid setpriv --pdeathsig TERM "$@" </dev/null >>"$log" 2>&1 &
    PROCESS_IDS[$name]=$!
}

process_ended() {
    ! kill -0 "${PROCESS_IDS[$1]}" 2>/dev/null
}

process_settled() {
    process_ended "$1" || "${@:2}"
}

# process_wait NAME COMMAND...: waits until COMMAND finds the process ready.
# Fails as soon as the process ends.
process_wait() {
    wait_for process_settled "$@" && ! process_ended "$1"
}

process_stop() {
    local id=${PROCESS_IDS[$1]:-}
    [[ $id ]] || return 0
    kill "-${PROCESS_STOP_SIGNALS[$1]:-TERM}" "$id" 2>/dev/null || true
    wait_for process_ended "$1" || kill -KILL -- "-$id"
    wait "$id" 2>/dev/null || true
    unset 'PROCESS_IDS[$1]'
}

process_stop_all() {
    local name
    for name in "${!PROCESS_IDS[@]}"; do
        process_stop "$name"
    done
}
