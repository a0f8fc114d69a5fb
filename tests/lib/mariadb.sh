# shellcheck shell=bash
# A private MariaDB server, which listens only on the socket $MARIADB_SOCKET.

# mariadb_new: makes the server and starts it.
mariadb_new() {
    local folder=$WORK/mariadb
    type -P mariadbd >/dev/null || die "MariaDB is not installed"
    MARIADB_SOCKET=$folder/socket
    MARIADB_OPTIONS=(--no-defaults "--user=$SERVER_USER" "--datadir=$folder/data"
        --innodb-log-file-size=8M --innodb-flush-log-at-trx-commit=0)
    mkdir "$folder"
    server_own "$folder"
    mariadb-install-db "${MARIADB_OPTIONS[@]}" --skip-test-db \
        --auth-root-authentication-method=normal >"$WORK/mariadb.log" 2>&1 ||
        die "$(cat "$WORK/mariadb.log")"
    mariadb_start
}

mariadb_start() {
    process_start mariadb "$WORK/mariadb.log" mariadbd "${MARIADB_OPTIONS[@]}" \
        "--socket=$MARIADB_SOCKET" --skip-networking \
        --character-set-server=utf8mb4 --collation-server=utf8mb4_general_ci
    process_wait mariadb mariadb_sql mysql -e 'DO 0' 2>/dev/null ||
        die "$(cat "$WORK/mariadb.log")"
}

mariadb_stop() {
    process_stop mariadb
}

# mariadb_sql DATABASE [CLIENT-OPTION...] <SQL: runs SQL as the server's root.
mariadb_sql() {
    mariadb --no-defaults "--socket=$MARIADB_SOCKET" --user=root --batch \
        --skip-column-names --default-character-set=utf8mb4 "${@:2}" "$1"
}
