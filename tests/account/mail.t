#!/bin/bash
# Reset links and notices by mail.
# variants: event prefork
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/mail.sh"

policy <<'END'
user alice email=alice@example.org name="Alice Bcc: x@example.org"
user bob email=bob@example.org
user silent
user foreign email=foreign@example.org
user gone email=gone@example.org disabled=yes
user kiosk email=kiosk@example.org shared=yes
user sly email="-oQ/tmp x@example.org, y@example.org"
grant viewer /a to authenticated
END
passwords alice bob silent kiosk sly
server_files /a
server_conf <<<'AclConsole On'
server_start
expect 404 GET /_acl/reset
expect 404 POST /_acl/reset -d user=alice
expect 200 GET /_acl/login
body_lacks /_acl/reset

mailer_use
server_restart
expect 200 GET /_acl/login
body_has /_acl/reset
login alice

note "The answer is the same for everyone, and the link is the configuration's"
expect 200 POST /_acl/reset -d user=nobody -H 'Host: evil.example'
answer=$BODY
for user in silent foreign gone kiosk sly ALICE@example.org; do
    expect 200 POST /_acl/reset -d "user=$user" -H 'Host: evil.example'
    ok "the same answer for $user" test "$BODY" = "$answer"
done
log_has 'user=sly .*not of the plain form'
mail_read
like "$MAIL" $'^-i -f gate@example.org -- alice@example.org\nFrom: gate@example.org\nTo: alice@example.org\n' \
    "the envelope and the headers"
lacks "$MAIL" evil.example "the Host header has no say"
lacks "$MAIL" Bcc "nor has the person's name"
has "$LINK" "$URL/_acl/invitation?key=" "the link"
expect 200 as=alice GET /a

note "The link works once, ends the sessions, and is followed by a notice"
expect 303 as=new POST /_acl/invitation -d "key=${LINK#*key=}&password=new-$PASSWORD"
expect 200 as=new GET /a
expect 401 as=alice GET /a
expect 404 POST /_acl/invitation -d "key=${LINK#*key=}&password=newer-$PASSWORD"
mail_read
has "$MAIL" 'has changed' "a notice of the reset"
expect 204 as=new PUT /_acl/api/v1/account/password \
    --json "{\"old_password\":\"new-$PASSWORD\",\"new_password\":\"$PASSWORD\"}"
mail_read
has "$MAIL" 'The password of the account alice was changed' "a notice of the change"

note "An account gets three links an hour, and the last one stays good"
for i in 1 2 3 4; do
    expect 200 "from=127.0.1.$i" POST /_acl/reset -d user=bob
    ((i == 4)) || mail_read
done
expect 200 GET "${LINK#"$URL"}"
expect 403 POST /_acl/reset -d user=alice -H 'Origin: http://evil.example'

if [[ $MPM == event ]]; then
    note "An address may ask twenty times an hour"
    curl --silent --interface 127.0.2.1 --parallel --parallel-immediate -d user=nobody \
        "$URL/_acl/reset?[1-20]" >/dev/null 2>&1
    expect 429 from=127.0.2.1 POST /_acl/reset -d user=nobody
fi
mail_is_all_read

note "A mailer that fails or hangs is logged, and keeps nobody waiting"
printf '#!/bin/sh\necho no route >&2\nexit 75\n' >"$WORK/mailer"
server_conf mail <<<'AclMailer @WORK@/mailer 1s'
server_start
expect 200 POST /_acl/reset -d user=alice
log_has 'acl-mail-failed user=alice .*exited with 75: no route'
printf '#!/bin/sh\nexec sleep 600\n' >"$WORK/mailer"
expect 200 POST /_acl/reset -d user=alice
log_has 'acl-mail-failed user=alice .*did not finish in time'

for line in 'AclMailer sendmail' 'AclMailer /no/such/program' 'AclMailFrom "A <a@example.org>"'; do
    server_conf mail <<<"$line"
    not_ok "$line is refused" server_check
done

done_testing
