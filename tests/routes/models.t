#!/bin/bash
# Each of the five example policies, in front of a site with that system's URLs:
# every request that it has an expect line for is sent to a real server.
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/example.sh"

# replay allow|deny METHOD URL [OPTION...]
replay() {
    local option caller=() body=() refused='^40[13]$'
    for option in "${@:4}"; do
        case $option in
        user=*) caller+=("as=${option#*=}") refused='^403$' ;;
        ip=*) caller+=(from=127.0.0.2) ;;
        body=\"*) body=(--json "$(jq -r . <<<"${option#*=}")") ;;
        body=*) body=(--data-raw "${option#*=}") ;;
        *) die "cannot replay $option" ;;
        esac
    done
    request "${caller[@]}" "$2" "$3" "${body[@]}"
    if [[ $1 == deny ]]; then
        like "$STATUS" "$refused" "$REQUEST is refused"
    else
        status_is 200
        like "$BODY" "<td>$2 /|GATTACA" "$REQUEST reaches the site"
    fi
}

server_set GATE ungated
server_modules rewrite
server_php
for model in "${MODELS[@]}"; do
    file=$(example_file "$model.acl")
    mapfile -t users < <(grep -E '^expect \w+ +[A-Z]+ ' "$file" | grep -oP ' user=\K\w+' | sort -u)
    exits 0 aclctl test "$file"
    example_store "$model"
    if [[ $model == moop ]]; then
        policy loopback <<<'network institute 127.0.0.2'
    fi
    passwords "${users[@]}"
    model_backend "$model"
    model_site "$model" | server_conf site
    server_restart
    login "${users[@]}"
    expect 200 GET /
    body_has "Example: $model"
    while read -ra words; do
        replay "${words[@]:1}"
    done < <(grep -E '^expect \w+ +[A-Z]+ ' "$file")
done

run aclctl apply "$(example_file cohort360.acl)" --source cohort360 --dry-run
has "$OUT$ERR" csri-admin "the role that spans two steps of the graph gets a warning"

store_make submission
policy <"$(example_file lovd.acl)"
exits 0 aclctl --as cole resource create /variants/4 part-of=/transcripts/2
exits 0 aclctl check edit /variants/4 user=cole
exits 1 aclctl check view /variants/4 user=curt
exits 0 aclctl --as mona grant curator /genes/DMD to user:curt
exits 0 aclctl check publish /variants/4 user=curt

done_testing
