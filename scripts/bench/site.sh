# shellcheck shell=bash disable=SC2034 # scripts/bench/run reads the variables.
# The benchmark's stores, and a server for each gate in front of the same file.

PASSWORD='plinth-oboe-Quasar-71-marmot'
TICKET_SECRET=benchmark-secret
COOKIE=acl_session
PAGE=/data/p0/s0/r1/file
declare -gA HEADER_OF=() SERVER_OF=() PAGE_OF=()

# site_policy RESOURCES: as many resources and grants, and a tenth as many users,
# each in a team, in a department, in a division.
site_policy() {
    awk -v resources="$1" -v hash="$PASSWORD_HASH" 'BEGIN {
        users = resources / 10
        print "network campus 10.0.0.0/8"
        print "grant viewer /public to anyone"
        print "grant viewer /data to user:auditor net:campus"
        for (i = 0; i < users; i++) {
            printf "user u%d password=%s\ngroup team%d user:u%d\n", i, hash, i / 100, i
        }
        for (i = 0; i < users / 100; i++) {
            printf "group department%d group:team%d\n", i / 10, i
            printf "group division%d group:department%d\n", i / 100, i / 10
            printf "grant editor /groups/%d to group:division%d\n", i, i / 100
        }
        for (i = 0; i < resources; i++) {
            path = sprintf("/data/p%d/s%d/r%d", i / 10000, i / 100 % 100, i % 100)
            printf "resource %s type=item\ngrant viewer %s to user:u%d\n", path, path, i % users
        }
    }'
}

# site_store NAME RESOURCES: makes it ACL_STORE, with a session for each user in
# $WORK/NAME.cookies, and the time and memory of its apply in $WORK/NAME.apply.
site_store() {
    if [[ ! ${PASSWORD_HASH:-} ]]; then
        ACL_TEST_STORE=sqlite store_make hash
        aclctl user add u >/dev/null
        set_password u "$PASSWORD"
        PASSWORD_HASH=$(aclctl export | sed -n 's/.*password=//p')
    fi
    store_make "$1"
    site_policy "$2" >"$WORK/$1.acl"
    command time -o "$WORK/$1.apply" -f '%e %M' aclctl apply "$WORK/$1.acl" >/dev/null 2>"$WORK/$1.log" ||
        die "$(tail "$WORK/$1.log")"
    "$PROBE" sessions $(($2 / 10)) | sed "s/^/$COOKIE=/" >"$WORK/$1.cookies"
}

# A million URLs, by way of links, for one file of 1 KiB.
site_files() {
    local i top=$WORK/files
    mkdir -p "$top"/{data,p,s,r}
    head -c 1024 /dev/zero | tr '\0' x >"$top/r/file"
    for ((i = 0; i < 100; i++)); do
        ln -s ../p "$top/data/p$i"
        ln -s ../s "$top/p/s$i"
        ln -s ../r "$top/s/r$i"
    done
}

# site_server NAME VARIANT MODULE... <CONFIGURATION
site_server() {
    server_new "$1" "$2"
    server_modules "${@:3}"
    ln -s "$WORK/files/data" "$DOCROOT/data"
    ln -s "$WORK/files/data" "$DOCROOT/public"
    ln -s /dev/null "$ACCESS_LOG"
    server_conf
    [[ $MPM == prefork ]] || server_conf <<'END'
MaxKeepAliveRequests 0
StartServers 1
ServerLimit 1
ThreadsPerChild 25
MaxRequestWorkers 25
MinSpareThreads 1
MaxSpareThreads 75
END
    server_write_conf
}

# site_case NAME SERVER HEADER [PAGE]
site_case() {
    SERVER_OF[$1]=$2 HEADER_OF[$1]=$3 PAGE_OF[$1]=${4:-$PAGE}
}

basic_header() {
    echo "Authorization: Basic $(printf %s "$1" | base64 -w0)"
}

# mod_auth_tkt's format: a digest of the address, time, secret and user, digested
# again with the secret; then the time and the user.
ticket_for() {
    local now inner outer
    printf -v now %08x "$EPOCHSECONDS"
    inner=$(printf '\0\0\0\0%b%s%s\0\0' "\\x${now:0:2}\\x${now:2:2}\\x${now:4:2}\\x${now:6:2}" \
        "$TICKET_SECRET" "$1" | md5sum)
    outer=$(printf %s "${inner%% *}$TICKET_SECRET" | md5sum)
    printf %s "${outer%% *}$now$1!" | base64 -w0
}

site_rivals() {
    site_server ungated bare <<'END'
<Location />
    Require all granted
</Location>
END
    site_case ungated ungated 'X-Unused: 1'

    site_server tkt bare auth_tkt <<END
TKTAuthSecret $TICKET_SECRET
<Location />
    AuthType None
    TKTAuthLoginURL http://127.0.0.1/login
    TKTAuthIgnoreIP on
    TKTAuthTimeout 0
    Require valid-user
</Location>
END
    site_case mod_auth_tkt tkt "Cookie: auth_tkt=$(ticket_for u1)"

    sqlite3 "$WORK/dbd.db" "CREATE TABLE member (name TEXT PRIMARY KEY, team TEXT);
        INSERT INTO member VALUES ('u1', 'team0')"
    htpasswd -bcs "$WORK/htpasswd" u1 "$PASSWORD" 2>/dev/null
    site_server dbd bare dbd authz_dbd auth_basic authn_file <<'END'
DBDriver sqlite3
DBDParams @WORK@/dbd.db
<Location />
    AuthType Basic
    AuthName benchmark
    AuthUserFile @WORK@/htpasswd
    AuthzDBDQuery "SELECT team FROM member WHERE name = %s"
    Require dbd-group team0
</Location>
END
    site_case mod_authz_dbd dbd "$(basic_header "u1:$PASSWORD")"
}

# site_gate NAME: a server in front of ACL_STORE, which was made under that name.
# The long idle time keeps sessions from recording their use during the run.
site_gate() {
    site_server "$1" location <<'END'
Include @ROOT@/conf/acl.conf
AclSessionIdle 86400
AclSessionLifetime 86400
END
    site_case "$1" "$1" "Cookie: $(sed -n 2p "$WORK/$1.cookies")"
}

# site_build WORD...: with a PostgreSQL store too if a word names it.
site_build() {
    site_files
    site_rivals
    if [[ $* == *postgresql* ]]; then
        ACL_TEST_STORE=postgresql site_store postgresql 10000
        POSTGRESQL_STORE=$ACL_STORE
        site_gate postgresql
    fi
    site_store session "$RESOURCES"
    site_gate session
    site_case anonymous session 'X-Unused: 1' "${PAGE/data/public}"
    site_case basic session "$(basic_header "u1:$PASSWORD")"
    site_case token session "Authorization: Bearer $(aclctl token create bench --user u1 --json | jq -r .secret)"
    site_case random session 'X-Unused: 1'
    site_case writes session "${HEADER_OF[session]}"
}
