# shellcheck shell=bash
# For tests of conf/examples/. Source it after test.sh.

# recipe NAME [SED-SCRIPT]: uses NAME.acl and NAME.conf as they are shipped, but
# with this test's store, /srv in $WORK/srv, and what SED-SCRIPT changes.
recipe() {
    local example=$ROOT/conf/examples/$1
    sed -E "${2:-}" "$example.acl" >"$WORK/recipe.in"
    policy "$1" <"$WORK/recipe.in"
    server_set GATE ungated
    sed -E "s|/var/lib/mod_acl/\\w+\\.db|$ACL_STORE|; s|/srv/|$WORK/srv/|; ${2:-}" \
        "$example.conf" | server_conf recipe
}

# recipe_grants NAME <TEXT: applies the statements that NAME.acl shows in its first
# comment, together with TEXT, which has the people that they name.
recipe_grants() {
    { sed -n '/^$/q; s/^#     //p' "$ROOT/conf/examples/$1.acl" && cat; } >"$WORK/grants.in"
    policy grants <"$WORK/grants.in"
}

# moved OLD NEW: prints the SED-SCRIPT that moves a recipe from one URL prefix to
# another. It changes only the "mount" line and the "Define" line.
moved() {
    printf '%s\n' "s#^(mount \\w+ at|Define \\w+) $1( |\$)#\\1 $2\\2#"
}
