# shellcheck shell=bash
# What each browser test sources first: the site of site.acl, not yet started.

# shellcheck source=tests/lib/test.sh
. "${BASH_SOURCE[0]%/*}/../lib/test.sh"

policy <"$ROOT/tests/browser/site.acl"
server_files /studies/coral-reefs/{report,samples/one}.txt \
    /studies/soil-microbes/report.txt /clinics/north/cardiology/beds.txt /vault/key.txt
server_file /index.html - <<'END'
<!doctype html><html lang="en"><title>Institute</title><h1>Institute</h1></html>
END
server_file /studies/coral-reefs/index.html - <<'END'
<!doctype html><html lang="en"><title>Coral reefs</title>
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'self'">
<script src="/_acl/share.js" defer></script>
<main><h1>Coral reefs</h1><button data-acl-share>Share</button>
<p><a href="/_acl/share?resource=/studies/coral-reefs/samples">Share the samples</a></main></html>
END
server_conf console <<<'AclConsole On'

# Starts the server, runs the test's namesake among the *.js files, and ends.
browse() {
    server_start
    URL=$URL PASSWORD=$PASSWORD node --test-reporter=tap "${0%.t}.js" ||
        fail "the browser's steps" "$(tail "$ERROR_LOG")"
    done_testing
}
