# shellcheck shell=bash
# What the tests of installing source first. They go on as root on a throwaway
# copy of this machine: /etc, /usr and /var are overlays, the only network is a
# loopback of their own, and every process ends with the test.

if [[ ${1:-} != --inside ]]; then
    as_root=()
    ((EUID == 0)) || as_root=(sudo)
    exec "${as_root[@]}" unshare --mount --net --pid --mount-proc --kill-child \
        bash "$0" --inside
fi
if (($$ != 1)); then
    echo "Bail out! --inside is for the test's own namespaces"
    exit 1
fi

# shellcheck source=tests/lib/test.sh
. "${BASH_SOURCE[0]%/*}/../lib/test.sh"

PATH=${PATH#"$BUILD":}:/sbin
URL=http://127.0.0.1
ERROR_LOG=/var/log/apache2/error.log
CHECKOUT=$WORK/checkout
export DEBIAN_FRONTEND=noninteractive
unset BUILD MAKEFLAGS MAKELEVEL TESTS

machine_isolate() {
    local folder
    mount -t tmpfs -o mode=755 tmpfs /run
    mkdir /run/lock
    for folder in /etc /usr /var; do
        mkdir -p "/run/layers$folder"/{upper,work}
        mount -t overlay overlay "$folder" -o \
            "lowerdir=$folder,upperdir=/run/layers$folder/upper,workdir=/run/layers$folder/work"
    done
    echo "127.0.0.1 localhost $HOSTNAME" >/etc/hosts
    ip link set lo up
}

# Undoes what other packages enabled, and lets apache2 set itself up afresh.
machine_reset_httpd() {
    rm -rf /etc/apache2/*-enabled/* /var/lib/apache2/*/*/* /var/log/apache2/* \
        /var/www/html/* /var/lib/mod_acl
    DPKG_MAINTSCRIPT_PACKAGE=apache2 DPKG_MAINTSCRIPT_NAME=postinst \
        quietly /var/lib/dpkg/info/apache2.postinst configure
}

# Clones the working tree, as it is now, from a local URL into CHECKOUT.
machine_clone() {
    local git=(git --git-dir "$WORK/origin" --work-tree "$ROOT")
    git init -q --bare "$WORK/origin"
    "${git[@]}" -C "$ROOT" add --all
    "${git[@]}" -c user.name=test -c user.email=test@localhost commit -qm Snapshot
    git clone -q "file://$WORK/origin" "$CHECKOUT"
}

machine_lose_checkouts() {
    cd "$WORK" || return
    rm -rf "$CHECKOUT" "$WORK/origin"
    mount -t tmpfs tmpfs "$ROOT"
}

# quietly COMMAND...: shows the output only if it fails, and then ends the test.
quietly() {
    "$@" >"$WORK/output" 2>&1 || die "$*: $(tail -n 30 "$WORK/output")"
}

# commands_of PAGE: what its ```sh blocks hold.
commands_of() {
    awk '/^```/ { inside = $0 == "```sh"; next } inside' "$1"
}

# type_in COMMANDS: runs them, with a password for each that asks. A reload is
# given time to finish, as it is by someone who types.
type_in() {
    export -f apachectl httpd_generations httpd_is_past wait_for
    quietly bash -e -c "aclctl() { command aclctl \"\$@\" <<<'$PASSWORD'; }; $1"
}

httpd_generations() {
    grep -cs 'resuming normal operations' /var/log/apache2/error.log || true
}

httpd_is_past() {
    local now
    now=$(httpd_generations)
    ((${now:-0} > ${1:-0}))
}

apachectl() {
    local before
    before=$(httpd_generations)
    command apachectl "$@" || return
    [[ $1 == -t ]] || wait_for httpd_is_past "$before"
}

# The main job: /private opens to alice, and to nobody else.
check_private_folder() {
    aclctl user add mallory --password <<<"$PASSWORD" >/dev/null
    expect 200 GET /
    expect 401 GET /private/
    expect 303 GET /private/ --header 'Accept: text/html'
    expect 200 GET /_acl/login
    expect 403 basic=mallory GET /private/
    expect 200 basic=alice GET /private/
    body_is 'The plan'
}

machine_isolate
machine_reset_httpd
machine_clone
cd "$CHECKOUT" || exit
