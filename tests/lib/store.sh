# shellcheck shell=bash
# The store, reached through aclctl alone.

# shellcheck source=tests/lib/postgres.sh
. "$ROOT/tests/lib/postgres.sh"

# store_make [NAME [INIT-OPTION...]]: makes an empty store and exports it as
# ACL_STORE, for aclctl and for the servers that start from now on.
store_make() {
    local folder=$WORK/stores/${1:-site}
    case ${ACL_TEST_STORE:-sqlite} in
    sqlite)
        mkdir -p "$WORK/stores"
        install -d -m 2770 -g "$SERVER_GROUP" "$folder"
        export ACL_STORE=$folder/site.db
        ;;
    postgresql)
        postgres_database "${1:-site}"
        ACL_STORE=$(postgres_uri "${1:-site}" main)
        export ACL_STORE
        ;;
    *) die "ACL_TEST_STORE: unknown kind of store '$ACL_TEST_STORE'" ;;
    esac
    aclctl init "${@:2}" >/dev/null
}

# policy [SOURCE] <TEXT: applies a policy, in place of SOURCE's earlier one.
# Makes the store if there is none yet.
policy() {
    local file=$WORK/${1:-site}.acl output
    [[ ${ACL_STORE:-} ]] || store_make site
    cat >"$file"
    output=$(aclctl apply "$file" --source "${1:-site}" 2>&1) || die "$output"
}

# set_password USER PASSWORD
set_password() {
    aclctl passwd "$1" <<<"$2" >/dev/null
}
