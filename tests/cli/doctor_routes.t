#!/bin/bash
# aclctl doctor looks on disk for the scripts that routes name.
ACL_TEST_STORE=sqlite
. "${0%/*}/../lib/test.sh"

server_files /index.php /apps/moop/{index,about,tools/organism}.php

# finds TEXT DESCRIPTION <POLICY: the problem and the fix that the doctor gives.
finds() {
    policy
    server_write_conf
    run aclctl doctor --json --config "$SERVER_ROOT/conf/httpd.conf"
    is "$(jq -r '.findings[] | select(.check == "route-script-missing") | .problem, .fix' <<<"$OUT")" "$1" "$2"
}

mounted() {
    echo "mount moop at $1"
    echo 'route moop:/{page:in=index.php,about.php} to /pages'
    echo 'route moop:/tools/organism.php/info?organism={o} to /organisms/{o}'
    echo 'route moop:/api/{rest...} to /api'
}

finds '' 'the right prefix' < <(mounted /apps/moop)
finds 'The routes of the mount moop (site:1) name scripts that are not at those URLs (2 of 3): /about.php /tools/organism.php.
They are under /apps/moop, so write: mount moop at /apps/moop' 'a wrong mount' < <(mounted /)
finds 'The routes of site name scripts that are not at those URLs (1 of 1): /tools/organism.php.
They are under /apps/moop, so start their patterns with that.' 'routes without a mount' \
    <<<'route /tools/organism.php?organism={o} to /organisms/{o}'
finds 'The routes of site name scripts that are not at those URLs (1 of 1): /typo.php.
Correct their paths, or remove the routes of the scripts that this site does not have.' 'a script that is nowhere' \
    <<<'route /typo.php?id={id} to /rows/{id}'

server_conf case <<<'Alias /moop @DOCROOT@/apps/moop'
finds '' 'behind an Alias' < <(mounted /moop)
server_conf case <<<'ProxyPass /moop/ http://127.0.0.1:9/'
finds '' 'behind a proxy' < <(mounted /moop)

done_testing
