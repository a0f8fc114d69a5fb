#!/bin/bash
# While content is in motion, and after a crash there, both ends are closed.
# variants: event
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/dav.sh"

PEOPLE='ann bob cat'
policy <<'END'
user ann
user bob
user cat
grant owner /dav to user:ann
grant viewer /dav to user:cat
resource /dav/vault inherit=no
grant owner /dav/vault to user:ann
grant viewer /dav/vault/v.txt to user:bob
grant viewer /dav/vault/w.txt to user:bob
END
server_files /dav/vault/{v,w}.txt
dav_serve
server_start
dav_login ann

sealing_change() {
    aclctl webdav list --json | jq '.[0].change'
}

is_sealed() {
    ! aclctl check view "$1" user=ann >/dev/null
}

# mod_dav reads a request's body before it moves anything, so a body that never
# comes holds the server between the policy's change and the content's.
crash_in_move() {
    process_start client /dev/null curl --disable --silent --noproxy '*' -b "$WORK/ann.jar" \
        -X MOVE -H "Destination: $URL$2" -H 'Content-Length: 1' "$URL$1"
    wait_for is_sealed "$1"
    allowed view "$1"
    allowed view "$2"
    expect 403 as=ann PUT "$2" --data x
    kill -KILL -- "-$(server_pid)"
    server_stop 2>/dev/null
    process_stop client
    server_start
    expect 403 as=ann GET "$1"
    allowed view "$2"
}

note 'the content had not moved: revert'
crash_in_move /dav/vault/v.txt /dav/v.txt
expect 403 as=ann DELETE /dav/
exits 0 aclctl webdav list
has "$OUT" 'MOVE /dav/vault/v.txt to /dav/v.txt' 'the list names the request'
change=$(sealing_change)
exits 2 aclctl webdav confirm 1
exits 2 aclctl webdav revert "$change" --as ann
exits 0 aclctl webdav revert "$change"
exits 2 aclctl webdav revert "$change"
allowed view /dav/vault/v.txt ann bob
allowed view /dav/v.txt ann cat

note 'the content had moved: confirm'
crash_in_move /dav/vault/w.txt /dav/w.txt
mv "$DOCROOT/dav/vault/w.txt" "$DOCROOT/dav"
exits 0 aclctl webdav confirm "$(sealing_change)"
allowed view /dav/w.txt ann bob
allowed view /dav/vault/w.txt ann

done_testing
