#!/bin/bash
# MOOP's four kinds of people, each on every kind of data and on the admin tools.
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/example.sh"

example_store moop
policy loopback <<<'network institute 127.0.0.2'
passwords ada colin
server_set GATE ungated
server_php
model_site moop | server_conf
server_start
login ada colin

# sees CALLER PUBLISHED SHARED OTHER ADMIN: the statuses that CALLER gets for a
# published assembly, one shared with colin, another one, and the admin tools.
sees() {
    local caller assembly wanted=("${@:2}")
    read -ra caller <<<"$1"
    for assembly in Octopus/v1 Octopus/v2 Tardigrade/v1; do
        local query="organism=${assembly%/*}&assembly=${assembly#*/}"
        expect "${wanted[0]}" "${caller[@]}" GET "/tools/assembly.php?$query"
        expect "${wanted[0]}" "${caller[@]}" POST /api/download_file.php -d "$query&filename=genome.fa"
        expect "${wanted[0]}" "${caller[@]}" GET "/data/genomes/$assembly/genome.fa"
        if [[ ${wanted[0]} == 200 ]]; then body_has ">$assembly"; else body_lacks GATTACA; fi
        wanted=("${wanted[@]:1}")
    done
    expect "${wanted[0]}" "${caller[@]}" GET /admin/
    expect "${wanted[0]}" "${caller[@]}" POST /admin/index.php
}

sees from=127.0.0.1 200 401 401 401
sees from=127.0.0.2 200 200 200 401
sees as=colin 200 200 403 403
sees as=ada 200 200 200 200

# A login and an address add up.
sees 'as=colin from=127.0.0.2' 200 200 200 403
sees 'as=ada from=127.0.0.2' 200 200 200 200

note "A form that PHP would drop with its usual post_max_size"
printf 'organism=Octopus&assemblies=v1&padding=%*s' $((8 << 20)) '' >"$WORK/form"
expect 413 POST /tools/search.php --data-binary "@$WORK/form"

done_testing
