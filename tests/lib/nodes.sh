# shellcheck shell=bash
# Two httpd nodes, "main" and "second", in front of one store. alice may view
# /a, is logged in, and may not view /b.

BOUND_US=1000000 # the default of AclStoreStaleness

nodes_start() {
    policy <<'END'
user alice
user bob
grant viewer /a to user:alice user:bob
END
    passwords alice bob
    server_new second prefork
    on_each_node server_files /a /b
    on_each_node server_start
    login alice
}

on_each_node() {
    local node
    for node in second main; do
        server_use "$node"
        "$@"
    done
}

# Prints the time from which a change that is confirmed by now must hold.
past_the_bound() {
    echo $(($(load_clock) + BOUND_US))
}

load_this_node() {
    load_start "$SERVER$1" "/$1" -b "$WORK/alice.jar"
}

# this_node_gives PAGE SINCE STATUSES DESCRIPTION
this_node_gives() {
    is "$(load_statuses "$SERVER$1" "$2")" "$3" "$SERVER: $4"
}

this_node_recovers() {
    ok "$SERVER recovers by itself" wait_for answers "$1" as=alice GET "$2"
}

# this_node_never_allows PAGE SINCE DESCRIPTION
this_node_never_allows() {
    lacks "$(load_statuses "$SERVER$1" "$2")" 200 "$SERVER: $3"
}
