#!/bin/bash
# A CORS preflight can be let through, and gets no content.
# variants: event event-directory prefork prefork-directory event-tls
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

site_policy <<<"$(closed /front/index.php)"
server_php
server_modules headers
server_files /private/{off,on}/a.txt
server_file /private/app/index.php - <<'END'
<?php
header('Access-Control-Allow-Origin: https://app.example');
header('X-Summary: classified');
echo 'classified';
END
server_file /front/index.php - <"$DOCROOT/private/app/index.php"
server_conf <<'END'
<Location /front>
    AclPreflight Application
    FallbackResource /front/index.php
</Location>
<Location /private/on>
    AclPreflight On
    Header set Access-Control-Allow-Origin https://site.example
</Location>
<Location /private/app>
    AclPreflight Application
</Location>
END
server_start

preflight=(-H 'Origin: https://app.example' -H 'Access-Control-Request-Method: PUT')
expect 401 OPTIONS /private/off/a.txt "${preflight[@]}"
for path in /private/on/a.txt /private/on/missing /private/on; do
    expect 204 OPTIONS "$path" "${preflight[@]}"
    header_is Access-Control-Allow-Origin https://site.example
done
for path in /private/app/index.php /private/app/ /front/ /front/page; do
    expect 200 OPTIONS "$path" "${preflight[@]}"
    header_is Access-Control-Allow-Origin https://app.example
    header_is X-Summary ''
    body_is ''
done
for path in /private/on/a.txt /private/app/index.php; do
    expect 401 OPTIONS "$path"
    expect 401 OPTIONS "$path" "${preflight[@]}" -d x=1
    expect 401 GET "$path" "${preflight[@]}"
done

done_testing
