#!/bin/bash
# The console on a host name of its own, under another prefix.
. "${0%/*}/site.sh"

server_conf console <<'END'
AclPrefix /tools/gate
AclRecentLogin 5s
<VirtualHost *:@PORT@>
    ServerName 127.0.0.1
    AclConsole http://localhost:@PORT@
</VirtualHost>
<VirtualHost *:@PORT@>
    ServerName localhost
    AclConsole On @URL@
</VirtualHost>
END
sed -i 's,/_acl/,/tools/gate/,' "$DOCROOT/studies/coral-reefs/index.html"
passwords olga
browse
