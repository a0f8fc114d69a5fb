#!/bin/bash
# On seeded random trees of .htaccess files, a server with the imported policy
# answers as stock httpd does with the files. SEEDS="$(seq 200)" tries more.
ACL_TEST_STORE=sqlite
. "${0%/*}/lib.sh"

site=$DOCROOT gated=$URL
store_make
server_start

server_new stock event-bare
server_modules auth_basic authn_file authz_user authz_groupfile authz_host access_compat
server_conf <<END
DocumentRoot "$site"
<Directory "$site">
    AllowOverride All
    Require all granted
</Directory>
END
server_start

# answers URL <REQUESTS: prints 1 for each that is served, and 0 for the others.
answers() {
    awk -v url="$1" '{
        login = $0; sub(/^[^ ]+ [^ ]+ [^ ]+ /, "", login)
        if (NR > 1) print "next"
        printf "url = \"%s%s\"\ninterface = %s\n", url, $2, $3
        print "output = /dev/null\nwrite-out = \"%{http_code}\\n\""
        if ($1 == "POST") print "data = x"
        if (login != "-") printf "user = \"%s\"\n", login
    }' | curl --silent --config - | sed 's/^200$/1/; s/^[45]..$/0/'
}

served=0 refused=0
for seed in ${SEEDS:-1 2}; do
    find "$site" -mindepth 1 -delete
    php "$ROOT/tests/policy/htaccess_tree.php" "$seed" "$site" "$WORK" >requests
    exits 0 aclctl import htaccess "$site"
    aclctl import htaccess "$site" --print >printed.acl 2>/dev/null
    exits 0 aclctl test printed.acl
    find "$site" -type d -exec touch {}/new.sql {}/a.new \;
    paste -d ' ' <(answers "$URL" <requests) <(answers "$gated" <requests) requests >results

    # A POST needs the right to view too, and a file that came after the import
    # may be more closed. Nothing may ever be more open.
    wrong=$(awk '{ request = $0; sub(/^. . [A-Z]+ /, "", request) }
        $3 == "GET" { views[request] = $1 }
        { wanted = $1 && views[request] }
        $2 != wanted && ($2 || $4 !~ /new/)' results)
    is "$(head -5 <<<"$wrong")" '' "seed $seed: $(wc -l <results) requests get the same answer"
    served=$((served + $(grep -c '^1 1' results || true)))
    refused=$((refused + $(grep -c '^0 0' results || true)))
done
ok "both kinds of answer occurred: $served served, $refused refused" test $((served * refused)) -gt 0

done_testing
