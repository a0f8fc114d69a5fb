# shellcheck shell=bash
# MOOP's data for tests/sites/answer. FOLDER holds users.json,
# organism_assembly_groups.json, and for each organism organisms/NAME/organism.sql,
# which makes its database. The institute's addresses are 127.0.5.10-127.0.5.99.

site_load() {
    local script organism
    for script in "$1"/organisms/*/organism.sql; do
        organism=$WORK/moop/organisms/$(basename "${script%/*}")
        mkdir -p "$organism"
        sqlite3 -bail "$organism/organism.sqlite" <"$script"
    done
    store_make moop
    sed "s#/var/www/html/moop#$WORK/moop#" "$ROOT/conf/examples/moop.acl" | policy moop-recipe
    policy institute <<'END'
network institute 127.0.5.10-127.0.5.99
grant viewer /organisms to net:institute
END
    aclctl import moop "$1/users.json" "$1/organism_assembly_groups.json"
}
