#!/bin/bash
# Passkeys, a login host, mail, the second factor on demand, requests for access,
# a frame on another site, and languages.
# variants: event-tls
. "${0%/*}/site.sh"
. "$ROOT/tests/lib/mail.sh"

policy more <<'END'
user nina email=nina@example.org name="Nina Novak"
user paul email=paul@example.org
grant viewer /lab/news.txt to authenticated
grant owner /lab to user:paul
grant viewer /lab/safe.txt to user:nina mfa=yes
grant viewer /portal.html to anyone
END
passwords nina paul ada
server_files /lab/{news,safe,plan}.txt
server_file /portal.html "<!doctype html><title>Portal</title><iframe src='https://framed.localhost:$PORT/lab/plan.txt'></iframe>"
mailer_use
server_conf <<'END'
AclLoginHost https://login.localhost:@PORT@
AclRemember 30d
AclSecondFactor WhenNeeded
AclTrustBrowser 30d
AclPasskeys On
AclAccessRequests On
END
for host in login.localhost wiki.localhost shop.localhost \
    "framed.localhost;AclLoginHost Off;AclFramedBy https://shop.localhost:$PORT"; do
    server_conf <<END
<VirtualHost *:@PORT@>
$(<"$ROOT/tests/conf/tls.conf.in")
ServerName ${host//;/$'\n'}
</VirtualHost>
END
done
export MAILS
browse
