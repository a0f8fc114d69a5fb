# shellcheck shell=bash
# Private PostgreSQL servers on loopback, each known by a name.

POSTGRES_PASSWORD=test-database-secret
declare -gA POSTGRES_PORTS=()

# Sets POSTGRES_BIN, and POSTGRES_AS to the words that run a command as the
# servers' user: PostgreSQL refuses to run as root.
postgres_find() {
    POSTGRES_BIN=$(pg_config --bindir)
    [[ -x $POSTGRES_BIN/postgres ]] || die "PostgreSQL is not installed"
    POSTGRES_AS=(env -C /)
    ((EUID != 0)) || POSTGRES_AS+=(setpriv --reuid "$SERVER_USER" \
        --regid "$SERVER_GROUP" --clear-groups --pdeathsig TERM)
}

# postgres_new NAME [PRIMARY]: a new server, or a standby of PRIMARY.
postgres_new() {
    local folder=$WORK/postgres/$1
    postgres_find
    mkdir -p "$folder"
    echo "$POSTGRES_PASSWORD" >"$folder/password"
    server_own "$folder"
    POSTGRES_PORTS[$1]=$(free_port)
    if [[ ${2:-} ]]; then
        "${POSTGRES_AS[@]}" "$POSTGRES_BIN/pg_basebackup" -D "$folder/data" -R \
            -d "$(postgres_uri postgres "$2")" --checkpoint=fast --no-sync
    else
        "${POSTGRES_AS[@]}" "$POSTGRES_BIN/initdb" -D "$folder/data" -U acl \
            --pwfile "$folder/password" -A scram-sha-256 -E UTF8 --locale C.UTF-8 \
            --no-sync >/dev/null
    fi
    postgres_start "$1"
}

# Without fsync, which only a crash of the whole machine would show.
postgres_start() {
    local folder=$WORK/postgres/$1
    process_start "postgres-$1" "$folder/log" "${POSTGRES_AS[@]}" \
        "$POSTGRES_BIN/postgres" -D "$folder/data" -h 127.0.0.1 -k '' \
        -p "${POSTGRES_PORTS[$1]}" -c fsync=off -c max_connections=200
    # shellcheck disable=SC2034 # process_stop reads it.
    PROCESS_STOP_SIGNALS["postgres-$1"]=INT
    process_wait "postgres-$1" "$POSTGRES_BIN/pg_isready" -q -h 127.0.0.1 \
        -p "${POSTGRES_PORTS[$1]}" -U acl -d postgres || die "$(cat "$folder/log")"
}

postgres_stop() {
    process_stop "postgres-$1"
}

# postgres_signal NAME SIGNAL: to the server and each of its children.
postgres_signal() {
    local id=${PROCESS_IDS[postgres-$1]} children
    read -ra children <"/proc/$id/task/$id/children" || true
    kill "-$2" "$id" "${children[@]}" 2>/dev/null || true
}

# postgres_uri DATABASE NAME...
postgres_uri() {
    local name hosts=''
    for name in "${@:2}"; do
        hosts+=,127.0.0.1:${POSTGRES_PORTS[$name]}
    done
    echo "postgresql://acl:$POSTGRES_PASSWORD@${hosts#,}/$1"
}

# postgres_sql URI SQL
postgres_sql() {
    "$POSTGRES_BIN/psql" -XqAt -v ON_ERROR_STOP=1 -d "$1" -c "$2"
}

# postgres_database NAME: makes an empty database on the server "main", which it
# starts if need be.
postgres_database() {
    [[ ${POSTGRES_PORTS[main]:-} ]] || postgres_new main
    postgres_sql "$(postgres_uri postgres main)" "CREATE DATABASE \"$1\""
}
