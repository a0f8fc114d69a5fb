#!/bin/bash
# Asking for access, and deciding.
. "${0%/*}/../api/api.sh"
. "$ROOT/tests/lib/mail.sh"

policy <<'END'
user root email=root@example.org
user olga email=olga@example.org
user oscar email=oscar@example.org
user reader email=reader@example.org
user bob email=bob@example.org name="Bob <b>"
group keepers user:olga
grant admin / to user:root
grant owner /projects/reef to group:keepers
grant viewer /projects/reef to user:reader
grant owner /projects/soil to user:oscar
deny * /projects/closed to anyone
END
passwords root olga oscar bob
server_files /projects/reef/plan.txt /private/a.txt
server_conf <<<'AclConsole On'
mailer_use
server_start
login root olga oscar bob

HTML=(-H 'Accept: text/html')
ask() { expect "$1" "as=${4:-bob}" POST /_acl/request -d "resource=$2&action=view" --data-urlencode "reason=$3"; }

note "Only where the operator allows it"
expect 403 as=bob GET /projects/reef/plan.txt "${HTML[@]}"
body_lacks 'Ask for access'
ask 403 /projects/reef/plan.txt please
server_conf requests <<<'AclAccessRequests /projects'
server_restart
for path in /private/a.txt /projects/closed; do
    expect 403 as=bob GET "$path" "${HTML[@]}"
    body_lacks 'Ask for access'
done
ask 403 /private/a.txt please
ask 403 /projects/../private please
ask 403 /projects/reef/plan.txt please visitor
expect 403 as=bob POST /_acl/request -d 'resource=/projects/a&action=view&reason=x' -H 'Origin: http://evil.example'
ask 400 /projects/reef/plan.txt ' '
ask 400 /projects/reef/plan.txt $'bell\a'

note "The asker cannot tell what exists; the nearest who may grant are told"
expect 403 as=bob GET /projects/reef/plan.txt "${HTML[@]}"
refusal=${BODY//reef\/plan.txt/PATH}
body_has '/_acl/request?resource=/projects/reef/plan.txt&amp;action=view'
expect 403 as=bob GET /projects/none "${HTML[@]}"
ok "the same refusal" test "${BODY//none/PATH}" = "$refusal"
ask 200 /projects/reef/plan.txt $'For my thesis.\r\nBcc: x@example.org'
answer=$BODY
mail_read
has "$MAIL" 'To: olga@example.org' "the owner's mail"
has "$MAIL" $'\n> For my thesis. Bcc: x@example.org\n' "the reason is one quoted line of the body"
is "$LINK" "$URL/_acl/admin/#requests" "the link"
ask 200 /projects/none 'A guess'
ok "the same answer" test "$BODY" = "$answer"
mail_read
has "$MAIL" 'To: root@example.org' "the admin's mail"
ask 200 /projects/reef/plan.txt 'Once more'

note "Only those who may grant there see and decide it"
api 200 root GET /access-requests
json_is '.items | length' 2
guess=$(json '.items[] | select(.reason == "A guess").id')
api 200 olga GET /access-requests
json_is '[.items[] | [.user, .resource, .action]]' '[["bob","/projects/reef/plan.txt","view"]]'
id=$(json '.items[0].id')
for user in oscar bob; do
    api 200 $user GET /access-requests
    json_is .items '[]'
    api 404 $user POST "/access-request?id=$id" '{"role":"viewer"}'
    api 404 $user DELETE "/access-request?id=$id"
done
api 404 olga POST "/access-request?id=$id" '{"role":"viewer","resource":"/projects"}'
api 400 root POST "/access-request?id=$id" '{"role":"viewer","resource":"/projects/soil"}'
expect 403 as=bob GET /projects/reef/plan.txt

note "An approval is an ordinary grant, with its history"
api 201 olga POST "/access-request?id=$id" '{"role":"viewer","resource":"/projects/reef","end":"2099-01-31"}'
json_is '[.subject, .role, .end]' '["user:bob","viewer","2099-02-01T00:00:00Z"]'
expect 200 as=bob GET /projects/reef/plan.txt
exits 0 aclctl log
like "$OUT" 'olga.*approve the access request of bob: For my thesis' "the history"
api 404 olga POST "/access-request?id=$id" '{"role":"viewer"}'
mail_read
has "$MAIL" 'was approved, with the role viewer' "the asker is told"
lacks "$MAIL" olga "but not by whom"
api 204 root DELETE "/access-request?id=$guess"
mail_read
has "$MAIL" 'Your request for /projects/none was declined' "a refusal is told too"
api 200 bob GET '/audit/credentials?user=bob'
body_has 'declined access request'
body_lacks root
body_lacks olga
exits 0 aclctl session log root
has "$OUT" "declined access request $guess of bob" "the decider's own history"

note "A manager mails an invitation"
api 404 bob POST '/user/invitation/mail?user=reader'
api 204 root POST '/user/invitation/mail?user=reader'
mail_read
expect 303 as=reader POST /_acl/invitation -d "key=${LINK#*key=}&password=$PASSWORD"
expect 200 as=reader GET /projects/reef/plan.txt

note "Ten requests an hour; they end with their account"
for i in 1 2 3 4 5; do
    ask 400 "/projects/$i" ''
done
ask 429 /projects/6 please
ask 200 /projects/reef/a please oscar
mail_read
exits 0 aclctl user disable oscar
api 200 root GET /access-requests
json_is .items '[]'
mail_is_all_read

done_testing
