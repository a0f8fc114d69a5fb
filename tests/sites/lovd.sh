# shellcheck shell=bash
# LOVD3, for tests/sites/answer. FOLDER/data.sql makes and fills LOVD3's tables in
# MariaDB, with at least the columns that the recipe's lookups read.

# shellcheck source=tests/lib/mariadb.sh
. "$ROOT/tests/lib/mariadb.sh"

site_load() {
    mariadb_new
    mariadb_sql mysql <<<'CREATE DATABASE lovd; CREATE USER gate@localhost; GRANT SELECT ON lovd.* TO gate@localhost'
    mariadb_sql lovd <"$1/data.sql"
    echo "sock=$MARIADB_SOCKET dbname=lovd user=gate" >"$WORK/lovd.database"
    store_make lovd
    policy lovd < <(sed "s|/etc/mod_acl/|$WORK/|" "$ROOT/conf/examples/lovd.acl")
}
