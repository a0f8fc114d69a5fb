#!/bin/bash
# docs/how-to/write-routes.md, on a HAR file from Chromium and on httpd's own log.
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/how_to.sh"

policy site.acl <<<'grant member / to anyone'
server_php
server_conf <<<'CustomLog @WORK@/access.log "%h %l %u %t \"%r\" %>s %b"'
for script in study sample reset login export note search; do
    server_file "/lab/$script.php" '<?php echo "served";'
done
server_file /lab/style.css 'p { color: black }'
server_file /lab/index.php - <<'END'
<?php setcookie('session', 'SECRET-cookie') ?>
<!doctype html><link rel="stylesheet" href="style.css?v=3">
<a href="study.php?study=SECRET-coral&sort=date">Study</a>
<a href="sample.php?sample=7&study=SECRET-coral">Sample</a>
<a href="sample.php?study=SECRET-coral&sample=7&action=edit">Edit</a>
<a href="reset.php?token=SECRET-token">Reset</a>
<form method="post" action="login.php">
<input name="password" value="SECRET-password"><button>Log in</button></form>
<form method="post" action="export.php">
<input name="rows[0][study]" value="SECRET-a"><input name="rows[1][study]" value="SECRET-b">
<input name="csrf" value="SECRET-csrf"><button>Export</button></form>
<form method="post" action="note.php" enctype="multipart/form-data">
<input name="study" value="SECRET-coral"><input name="text" value="SECRET note"><button>Note</button></form>
<button onclick='fetch("search.php", {method: "POST", headers: {"Content-Type": "application/json",
    "X-Api-Key": "SECRET-key"}, body: JSON.stringify({studies: ["SECRET-a"], q: "SECRET"})})'>Search</button>
END
server_start
cd "$WORK" || exit
URL=$URL HAR=$WORK/visit.har node "$ROOT/tests/browser/routes.js"

run aclctl routes visit.har access.log
is "$EXIT" 0 'a HAR file and a log are read together'
text=$OUT$ERR
run aclctl routes --json visit.har
has "$(cat visit.har)" SECRET-password 'the recording holds secrets'
lacks "$text$OUT$ERR" SECRET 'no value, cookie or header is shown'
is "$(jq -r '.scripts[] | [.script, (.methods[]), .parameters[].name] | join(" ")' <<<"$OUT")" \
    '/lab/export.php POST rows[*][study] csrf
/lab/index.php GET
/lab/login.php POST password
/lab/note.php POST study text
/lab/reset.php GET token
/lab/sample.php GET sample study action
/lab/search.php POST $[studies][*] $[q]
/lab/study.php GET study sort' 'each script, with the parameters of its queries, forms and JSON'
is "$(jq -c '[.blanket_grants[].grant] | [length, unique]' <<<"$OUT")" \
    '[8,["grant member / to anyone"]]' 'one grant opens them all'

run aclctl routes --json access.log
is "$(jq -c '[.without_body, (.scripts[] | select(.script == "/lab/study.php").parameters[].name)]' <<<"$OUT")" \
    '[4,"study","sort"]' 'the log has queries, but no bodies'

aclctl routes visit.har --draft >draft.acl
is "$(grep -v '^#' draft.acl)" "$(how_to_block write-routes 'resource /routed' | grep -v '^#')" 'the draft is that of the page'
exits 0 aclctl test draft.acl
run aclctl routes --json visit.har --policy draft.acl
is "$(jq -c '[.refused, .unused_routes, .draft, [.unjudged_parameters[].parameters[]]]' <<<"$OUT")" \
    '[[],[],[],["password","token","$[q]"]]' 'every recorded request fits the draft'
aclctl apply draft.acl >/dev/null
expect 401 GET '/lab/study.php?study=coral'
policy draft.acl <<<""

note 'the finished policy'
how_to_block write-routes 'mount lab at' >lab.acl
how_to_block write-routes 'expect allow' >>lab.acl
exits 0 aclctl test lab.acl
run aclctl routes --json visit.har --policy lab.acl
is "$(jq -c '[.refused, .unused_routes, .blanket_grants, .warnings, .draft]' <<<"$OUT")" \
    '[[],[],[],[],[]]' 'nothing is left to report'
policy site.acl <lab.acl
passwords ann
login ann
expect 200 as=ann GET '/lab/study.php?study=coral'
expect 403 as=ann GET '/lab/study.php?study=soil'
expect 200 as=ann POST /lab/search.php --json '{"studies": ["coral"]}'
expect 403 as=ann POST /lab/search.php --json '{"studies": ["coral", "soil"]}'

done_testing
