# shellcheck shell=bash
# Private httpd servers on loopback, for the tests, the demo and the benchmark.
# Call work_open first, and work_close on exit. See docs/testing.md.
#
# The functions act on the current server. All that is known of a server is in
# its folder, so that server_use can switch between several.

# shellcheck source=tests/lib/process.sh
. "${BASH_SOURCE[0]%/*}/process.sh"
# shellcheck source=tests/lib/store.sh
. "$ROOT/tests/lib/store.sh"

HTTPD=${HTTPD:-apache2}
HTTPD_MODULES=${HTTPD_MODULES:-/usr/lib/apache2/modules}

# server_new NAME [VARIANT]: prepares a server and makes it the current one.
# VARIANT joins with "-" an MPM (event, worker, prefork), "tls", and the gate's
# place (location, directory; ungated loads the module only, bare not even that).
server_new() {
    local word mpm=event scheme=http gate=location variant=${2:-event}
    for word in ${variant//-/ }; do
        case $word in
        event | worker | prefork) mpm=$word ;;
        tls) scheme=https ;;
        location | directory | ungated | bare) gate=$word ;;
        *) die "unknown word '$word' in the server variant '$variant'" ;;
        esac
    done
    local folder=$WORK/servers/$1
    mkdir -p "$folder"/{conf,htdocs,logs,run,tmp}
    server_own "$folder/tmp"
    touch "$folder"/conf/{modules,gate,extra}.in
    echo "$mpm $scheme $gate $(free_port)" >"$folder/conf/settings"
    server_use "$1"
    server_modules "mpm_$MPM" authz_core authz_host authz_user authn_core \
        mime dir alias env
    if [[ $SCHEME == https ]]; then
        server_tls
    fi
}

# server_use NAME: makes a server the current one.
# shellcheck disable=SC2034 # The variables are for the caller.
server_use() {
    SERVER=$1
    SERVER_ROOT=$WORK/servers/$1
    read -r MPM SCHEME GATE PORT <"$SERVER_ROOT/conf/settings"
    URL=$SCHEME://127.0.0.1:$PORT
    DOCROOT=$SERVER_ROOT/htdocs
    ERROR_LOG=$SERVER_ROOT/logs/error.log
    ACCESS_LOG=$SERVER_ROOT/logs/access.log
}

# server_set GATE|PORT VALUE: changes a setting for the next start.
server_set() {
    printf -v "$1" %s "$2"
    echo "$MPM $SCHEME $GATE $PORT" >"$SERVER_ROOT/conf/settings"
    server_use "$SERVER"
}

# server_modules NAME...: loads httpd's modules, such as "rewrite".
server_modules() {
    local name
    for name; do
        printf '<IfModule !%s_module>\nLoadModule %s_module %s\n</IfModule>\n' \
            "$name" "$name" "$HTTPD_MODULES/mod_$name.so"
    done >>"$SERVER_ROOT/conf/modules.in"
}

# server_conf [SECTION] <TEXT: adds to the end of the configuration. With a
# SECTION name, replaces what was last given under that name.
server_conf() {
    if (($#)); then
        cat >"$SERVER_ROOT/conf/extra.$1.in"
    else
        cat >>"$SERVER_ROOT/conf/extra.in"
    fi
}

# gate_conf <TEXT: adds to the <Location> or <Directory> that holds the gate.
gate_conf() {
    cat >>"$SERVER_ROOT/conf/gate.in"
}

# server_file PATH [TEXT]: writes a file below the document root. Its text is
# "content of PATH" unless given; "-" reads standard input.
server_file() {
    local file=$DOCROOT/${1#/}
    [[ -d ${file%/*} ]] || mkdir -p "${file%/*}"
    if [[ ${2:-} == - ]]; then
        cat >"$file"
    else
        printf '%s\n' "${2-content of $1}" >"$file"
    fi
}

# server_files PATH...: several files, each with the text "content of PATH".
server_files() {
    local path
    for path; do
        server_file "$path"
    done
}

# Runs *.php: inside httpd under prefork, in php-fpm otherwise. There,
# SERVER_OPCACHE=on speeds up a large application whose scripts do not change.
server_php() {
    if [[ $MPM == prefork ]]; then
        local libraries=("$HTTPD_MODULES"/libphp*.so)
        echo "LoadModule php_module ${libraries[-1]}" >>"$SERVER_ROOT/conf/modules.in"
        server_conf <"$ROOT/tests/conf/mod_php.conf.in"
        return
    fi
    server_modules proxy proxy_fcgi setenvif
    server_conf <"$ROOT/tests/conf/proxy_fcgi.conf.in"
    server_expand "$ROOT/tests/conf/php-fpm.conf.in" >"$SERVER_ROOT/conf/php-fpm.conf"
    [[ ! ${SERVER_OPCACHE:-} ]] || sed -i '/opcache.enable/d' "$SERVER_ROOT/conf/php-fpm.conf"
    local programs=(/usr/sbin/php-fpm*)
    process_start "$SERVER.php" "$SERVER_ROOT/logs/php-fpm.log" "${programs[-1]}" \
        --nodaemonize --fpm-config "$SERVER_ROOT/conf/php-fpm.conf"
}

# All servers share one certificate, $WORK/tls.crt.
server_tls() {
    [[ -f $WORK/tls.crt ]] ||
        openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes \
            -subj /CN=localhost -days 30 \
            -addext 'subjectAltName=IP:127.0.0.1,IP:::1,DNS:localhost' \
            -keyout "$WORK/tls.key" -out "$WORK/tls.crt" 2>/dev/null
    server_modules ssl http2
    server_conf <"$ROOT/tests/conf/tls.conf.in"
}

# server_expand FILE...: prints the files with each @NAME@ below replaced.
server_expand() {
    local file name text
    for file; do
        text=$(<"$file")
        for name in ROOT WORK SERVER_ROOT SERVER_USER SERVER_GROUP DOCROOT PORT \
            URL ACL_STORE; do
            text=${text//"@$name@"/"${!name:-}"}
        done
        printf '%s\n' "$text"
    done
}

server_print_gate() {
    [[ $GATE != bare ]] || return 0
    echo "LoadModule acl_module \"${ACL_MODULE:-$BUILD/mod_acl.so}\""
    [[ -z ${ACL_STORE:-} ]] || echo "AclStore \"$ACL_STORE\""
    # A test can replace the shipped acl.conf by `server_conf mandatory`.
    if [[ $GATE == location && ! -f $SERVER_ROOT/conf/extra.mandatory.in ]]; then
        cat "$ROOT/conf/acl.conf"
    fi
    [[ $GATE == ungated ]] || server_expand "$ROOT/tests/conf/$GATE.conf.in"
}

server_write_conf() {
    local conf=$SERVER_ROOT/conf
    server_expand "$conf/gate.in" >"$conf/gate.conf"
    {
        server_expand "$conf/modules.in" "$ROOT/tests/conf/httpd.conf.in"
        server_print_gate
        server_expand "$conf/extra.in"
        if compgen -G "$conf/extra.*.in" >/dev/null; then
            server_expand "$conf"/extra.*.in
        fi
    } >"$conf/httpd.conf"
}

# HTTPD_PRELOAD names libraries for httpd alone, such as a sanitizer's runtime.
server_command() {
    SERVER_COMMAND=(env ${HTTPD_PRELOAD:+"LD_PRELOAD=$HTTPD_PRELOAD"}
        "ASAN_OPTIONS=${ASAN_OPTIONS:-}:detect_leaks=0"
        "$HTTPD" -f "$SERVER_ROOT/conf/httpd.conf")
}

# Checks the configuration as `apachectl -t` does.
server_check() {
    server_write_conf
    server_command
    "${SERVER_COMMAND[@]}" -t
}

# httpd writes its pid file once it listens.
server_launch() {
    server_write_conf
    server_command
    rm -f "$SERVER_ROOT/run/httpd.pid"
    process_start "$SERVER" "$ERROR_LOG" "${SERVER_COMMAND[@]}" -DFOREGROUND
    process_wait "$SERVER" test -s "$SERVER_ROOT/run/httpd.pid"
}

server_start() {
    if ! server_launch; then
        # Another process may have taken the port since it was chosen.
        grep -q 'Address already in use' "$ERROR_LOG" ||
            die "httpd did not start: $(tail "$ERROR_LOG")"
        server_set PORT "$(free_port)"
        server_launch || die "httpd did not start: $(tail "$ERROR_LOG")"
    fi
    if [[ ${PROCESS_IDS[$SERVER.php]:-} ]]; then
        process_wait "$SERVER.php" test -S "$SERVER_ROOT/run/php.sock" ||
            die "php-fpm did not start: $(tail "$SERVER_ROOT/logs/php-fpm.log")"
    fi
}

server_stop() {
    process_stop "$SERVER"
}

server_restart() {
    server_stop
    server_start
}

server_pid() {
    echo "${PROCESS_IDS[$SERVER]}"
}

server_generations() {
    grep -c 'resuming normal operations' "$ERROR_LOG" || true
}

server_has_generations() {
    (($(server_generations) >= $1))
}

# Restarts gracefully, with the configuration as it is now.
server_graceful() {
    wait_for server_has_generations 1
    local next=$(($(server_generations) + 1))
    server_write_conf
    kill -USR1 "$(server_pid)"
    process_wait "$SERVER" server_has_generations "$next" ||
        die "httpd did not restart: $(tail "$ERROR_LOG")"
}
