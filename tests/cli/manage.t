#!/bin/bash
# Asking and managing from the command line.
. "${0%/*}/../lib/test.sh"

# prints FILTER WANTED ARGUMENT...: a part of what a command says in JSON.
prints() {
    local filter=$1 wanted=$2
    shift 2
    run aclctl --json "$@"
    is "$(jq -r "$filter" <<<"$OUT")" "$wanted" "$*: $filter"
}

# fails TEXT ARGUMENT...: the command says TEXT, and changes nothing.
fails() {
    local text=$1 before
    shift
    before=$(aclctl log --limit 1)
    exits 2 aclctl "$@"
    has "$ERR" "$text" "it says: $text"
    is "$(aclctl log --limit 1)" "$before" 'and changes nothing'
}

# From nothing to a folder for one group, in front of a real server.
store_make
exits 0 aclctl grant viewer / to anyone
exits 0 aclctl user add alice --password --group staff <<<"$PASSWORD"
lacks "$OUT" argon2 'no hash is shown'
exits 0 aclctl grant viewer /private to group:staff
has "$ERR" 'anyone may view /private' 'a grant that closes nothing warns'
exits 0 aclctl grant viewer /private to group:staff --only
server_files /open.txt /private/plan.txt
server_start
expect 200 GET /open.txt
expect 401 GET /private/plan.txt
login alice
expect 200 as=alice GET /private/plan.txt
exits 0 aclctl group leave staff alice
expect 403 as=alice GET /private/plan.txt
exits 0 aclctl group join staff alice
exits 0 aclctl user disable alice
exits 0 aclctl user enable alice
expect 401 as=alice GET /private/plan.txt
login alice
expect 200 as=alice GET /private/plan.txt
exits 0 aclctl revoke viewer /private from group:staff
expect 403 as=alice GET /private/plan.txt
prints '.entries[0].action' added undo "$(aclctl log --json --limit 1 | jq '.[0].change')"
expect 200 as=alice GET /private/plan.txt

# Questions
exits 0 aclctl check view /private user=alice
is "$OUT" allow 'check says allow'
exits 1 aclctl check view /private
is "$OUT" deny 'and deny'
exits 0 aclctl --as alice check GET /private/plan.txt
exits 2 aclctl check view private
exits 2 aclctl check view / ip=junk
exits 0 aclctl explain view /private user=alice
has "$OUT" 'user:alice is in group:staff' 'explain names the group'
prints .allowed false explain edit /private user=alice
exits 0 aclctl list view user=alice
is "$OUT" $'/\n/private' 'list goes from the top by default'
prints 'join(" ")' '' list view /private
exits 0 aclctl who view /private
is "$OUT" $'group:staff\nuser:alice' 'who names groups and users'

# A failed command changes nothing.
fails 'unknown group' grant editor /docs to user:bob group:staf
fails 'expected "from"' revoke viewer /private to group:staff
fails 'takes no options' revoke viewer /private from group:staff mfa=yes
fails 'no grant' revoke viewer /private from group:staff user:nobody
fails 'password' user add bob --password --group new <<<short
fails 'past is fixed' grant viewer /docs to user:bob until=2020-01-01

# On someone's behalf
exits 0 aclctl grant owner /docs to user:alice
has "$OUT" '+ grant owner /docs to user:alice' 'a change shows its lines'
prints .change null grant owner /docs to user:alice
id=$(aclctl --as alice grant editor '/docs/a%20b' to user:bob --json | jq '.grants[0].id')
exits 0 aclctl check edit '/docs/a b' user=bob
fails 'may not grant' --as bob grant viewer '/docs/a b' to user:carl
fails 'no grant' --as bob access close "$id"
fails 'last owner' --as alice revoke owner /docs from user:alice
exits 0 aclctl --as alice access edit "$id" until=2900-01-01
prints .manual_until 2900-01-02T00:00:00Z access show "$id"
fails 'not deleted' access delete "$id"
exits 0 aclctl --as alice access edit "$id" role=member until=never
prints 'map(.role + ":" + .state) | join(" ")' 'editor:ended member:running' \
    access list --to bob --state all
prints 'map(select(.inherited).resource) | join(" ")' '/docs /' access list '/docs/a b'
prints length 1 access list --limit 1
prints 'map(.actor) | unique | join(" ")' alice log bob
prints length 4 log /docs --below --by ALICE
fails read_logs --as alice log
exits 0 aclctl grant owner /vault to user:alice mfa=yes
fails 'may not grant' --as alice grant editor /vault to user:bob
exits 0 aclctl --as alice --as-mfa grant editor /vault to user:bob

# The rest of the policy
cat >"$WORK/site.acl" <<'END'
status draft public
user filed email=filed@example.org
grant admin / to user:chief
END
exits 0 aclctl apply "$WORK/site.acl" --source site
fails "$WORK/site.acl:2 states" user edit filed email=other@example.org
fails 'aclctl: site:2 states' --as chief user edit filed email=other@example.org
prints '.[].source' site source list
exits 0 aclctl network set campus 10.0.0.0/8
exits 0 aclctl role set reviewer view comment@below
exits 0 aclctl grant reviewer /papers to net:campus
exits 0 aclctl check comment /papers/1 ip=10.0.0.1
fails 'depends on' role remove reviewer
fails 'depends on' network remove campus
prints '.[].ranges[]' 10.0.0.0/8 network list
exits 0 aclctl role list
like "$OUT" 'reviewer +view, comment@below' 'roles come as a table'
exits 0 aclctl type set note creator=owner secured=yes
prints '.[0].creator' owner type list
exits 0 aclctl grant editor /notes to user:bob
exits 0 aclctl --as bob resource create /notes/1 type=note
exits 0 aclctl --as bob resource set /notes/1 status=public
exits 0 aclctl --as bob resource link /notes/1 /docs
prints '[.status, .links[]] | join(" ")' 'public /docs' resource show /notes/1
exits 0 aclctl check delete /notes/1 user=alice
fails 'no such link' resource unlink /notes/1 /vault
exits 0 aclctl resource unlink /notes/1 /docs
prints 'map(.path) | join(" ")' /notes --as bob resource list --children
exits 0 aclctl --as bob colleague add bob editor to user:carl
prints '.[].subject' user:carl colleague list bob
exits 0 aclctl deny add edit,delete /notes to user:carl
exits 1 aclctl check edit /notes/1 user=carl
exits 0 aclctl deny remove edit /notes from user:carl
exits 0 aclctl check edit /notes/1 user=carl
prints '.[].action' delete deny list
exits 0 aclctl colleague remove bob carl
exits 0 aclctl resource remove /notes/1
exits 1 aclctl check share /notes/1 user=bob
exits 0 aclctl group add all group:staff filed
prints 'map(.subject) | join(" ")' 'group:staff user:filed' group members all
exits 0 aclctl group remove all
prints '.[].group' staff group list
fails 'last owner' user remove alice
exits 0 aclctl user remove bob
exits 1 aclctl check edit /notes user=bob

done_testing
