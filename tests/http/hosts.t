#!/bin/bash
# Virtual hosts that share a store, each with a tree of its own. The policy and
# the configuration are those of docs/how-to/several-hosts.md.
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/dav.sh"
. "${0%/*}/../lib/how_to.sh"

PAGE=several-hosts
policy < <(how_to_block $PAGE 'host www.example.org at')
policy more <<'END'
route /wiki/old/{page} to /wiki/private/{page}
grant owner /wiki/dav to user:mara
resource /wiki/dav/secret.txt inherit=no
grant viewer /wiki/dav/shared.txt to user:olga
grant owner /wiki/private to user:mara
resource /private inherit=no
END
passwords mara olga
server_files /www/{index.html,private/a.txt} /wiki/{index.html,private/a.txt,old/a.txt,index.php} \
    /wiki/dav/{secret,shared}.txt
server_own "$DOCROOT/wiki/dav"
server_modules dav dav_fs autoindex
server_conf < <(how_to_block $PAGE '<VirtualHost' | sed "s|\*:443|*:@PORT@|; s|/var/www|@DOCROOT@|; /AclStore/d; /# /d")
server_conf <<'END'
DavLockDB "@SERVER_ROOT@/tmp/locks"
<Directory "@DOCROOT@/wiki/dav">
    Dav On
    Options +Indexes
</Directory>
END
server_start

www=(-H "Host: www.example.org:$PORT")
wiki=(-H "Host: wiki.example.org:$PORT")

expect 200 GET / "${www[@]}"
body_is 'content of /www/index.html'
expect 401 GET / "${wiki[@]}"
expect 200 basic=olga GET / "${wiki[@]}"
expect 200 basic=olga GET /private/a.txt "${www[@]}"
expect 403 basic=olga GET /private/a.txt "${wiki[@]}"
log_has 'path=/private/a.txt action=view resource=/wiki/private/a.txt'
expect 200 basic=mara GET /private/a.txt "${wiki[@]}"
expect 403 basic=mara GET /private/a.txt "${www[@]}"

# The ServerName chooses, whatever name the client used for the host.
expect 200 GET / -H 'Host: example.org'
expect 200 GET / -H 'Host: unknown.example'
expect 401 GET / -H 'Host: WIKI.example.org.'
expect 400 basic=olga GET /../www/private/a.txt "${wiki[@]}"

# Routes, and a script's other readings, see the path below the host's root.
expect 403 basic=olga GET /old/a.txt "${wiki[@]}"
expect 200 basic=mara GET /old/a.txt "${wiki[@]}"
exits 1 aclctl check GET /index.php/private/a.txt host=wiki.example.org user=olga
exits 0 aclctl check GET /index.php/private/a.txt host=wiki.example.org user=mara
exits 1 aclctl explain GET /old/a.txt host=WIKI.example.org user=olga
has "$OUT" 'The host wiki.example.org is at /wiki' 'explain names the root'
exits 1 aclctl explain GET / host=other.example
has "$OUT" 'No host line names other.example' 'or says that there is none'
exits 2 aclctl check view / host=wiki.example.org

# Listings and WebDAV speak URLs, and the policy follows in the host's tree.
expect 200 basic=mara GET /dav/ "${wiki[@]}"
body_has 'href="shared.txt"'
body_lacks secret
expect 207 basic=mara PROPFIND /dav/ -H 'Depth: 1' "${wiki[@]}"
lists /dav/ /dav/shared.txt
expect 201 basic=mara MOVE /dav/shared.txt -H "Destination: http://wiki.example.org:$PORT/dav/moved.txt" "${wiki[@]}"
has "$(aclctl export)" 'grant viewer /wiki/dav/moved.txt to user:olga' 'a grant moves with its file'
expect 403 basic=mara COPY /dav/moved.txt -H "Destination: http://wiki.example.org:$PORT/dav/secret.txt" "${wiki[@]}"
expect 403 basic=mara DELETE /dav/ "${wiki[@]}"

# A share link opens on the host that serves its path.
exits 0 aclctl --as mara share-link create /wiki/private/a.txt
link=$OUT
expect 303 as=guest GET "$link" "${wiki[@]}"
header_is Location /private/a.txt
expect 200 as=guest GET /private/a.txt "${wiki[@]}"
expect 401 GET "/private/a.txt?acl_link=${link##*/}" "${www[@]}"

# The doctor.
findings() {
    aclctl doctor --json --config "$SERVER_ROOT/conf/httpd.conf" |
        jq -r '[.findings[].check | select(. == "shared-tree" or . == "unknown-host")] | join(" ")' || true
}
is "$(findings)" '' 'hosts with their own trees are sound'
policy more </dev/null
policy <<<'host wiki.example.org at /wiki'
is "$(findings)" '' 'one host may stay at /'
server_files /www/wiki/other.txt
is "$(findings)" shared-tree "unless it has content where the other's tree is"
policy <<<'host wikki.example.org at /wiki'
is "$(findings)" 'shared-tree unknown-host' 'a mistyped name leaves two hosts in one tree'

for line in 'host a.example:8080 at /a' 'host *.example at /a' 'host a.example on /a' 'host a.example at a' \
    $'host a.example at /a\nhost A.example at /b'; do
    exits 2 aclctl test - <<<"$line"
done

done_testing
