# shellcheck shell=bash
# For tests of WebDAV. Source it after test.sh.

# Serves /dav with mod_dav. Call it after making the files there.
dav_serve() {
    mkdir -p "$DOCROOT/dav"
    server_own "$DOCROOT/dav"
    server_modules dav dav_fs
    server_conf <<'END'
DavLockDB "@SERVER_ROOT@/tmp/locks"
<Directory "@DOCROOT@/dav">
    Dav On
    DavDepthInfinity On
</Directory>
END
}

# dav_login USER...: gives accounts a password and logs them in.
dav_login() {
    passwords "$@"
    login "$@"
}

# copy|move STATUS USER FROM TO [CURL-OPTION...]
copy() {
    expect "$1" "as=$2" COPY "$3" -H "Destination: $URL$4" "${@:5}"
}

move() {
    expect "$1" "as=$2" MOVE "$3" -H "Destination: $URL$4" "${@:5}"
}

# lock STATUS USER PATH DEPTH: sets LOCK_TOKEN.
lock() {
    expect "$1" "as=$2" LOCK "$3" -H "Depth: $4" --data-binary \
        '<lockinfo xmlns="DAV:"><lockscope><exclusive/></lockscope><locktype><write/></locktype></lockinfo>'
    # shellcheck disable=SC2034 # For the caller.
    LOCK_TOKEN=$(header Lock-Token)
}

# lists HREFS: the last response is well-formed and has just these entries.
lists() {
    local hrefs
    hrefs=$(xmllint --xpath '/*/*/*[local-name()="href"]/text()' "$WORK/body" 2>&1 |
        LC_ALL=C sort | paste -sd ' ') || true
    is "$hrefs" "$*" "$REQUEST: lists ${1:0:100}"
}

# allowed ACTION PATH USERS...: of everyone in PEOPLE, just USERS may do this.
allowed() {
    local user found=()
    for user in ${PEOPLE:?}; do
        run aclctl check "$1" "$2" "user=$user"
        ((EXIT < 2)) || die "$ERR"
        ((EXIT)) || found+=("$user")
    done
    is "${found[*]}" "${*:3}" "$1 $2 is allowed to: ${*:3}"
}

on_disk() {
    ok "$1 exists" test -e "$DOCROOT$1"
}

not_on_disk() {
    not_ok "$1 does not exist" test -e "$DOCROOT$1"
}
