# shellcheck shell=bash
# For tests of conf/examples/. Source it after test.sh.

# recipe NAME [SED-SCRIPT]: uses NAME.acl and NAME.conf as they are shipped, but
# with this test's store, /srv in $WORK/srv, and what SED-SCRIPT changes.
recipe() {
    local example=$ROOT/conf/examples/$1
    sed "${2:-}" "$example.acl" >"$WORK/recipe.acl"
    policy "$1" <"$WORK/recipe.acl"
    server_set GATE ungated
    sed "s|/var/lib/mod_acl/site.db|$ACL_STORE|; s|/srv/|$WORK/srv/|; ${2:-}" \
        "$example.conf" | server_conf
}
