#!/bin/bash
# A deletion or a move neither waits for a stranger's link nor locks its maker out.
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/dav.sh"

policy <<'END'
user olga
user bob
grant owner /dav/olga to user:olga
grant owner /dav/bob to user:bob
grant viewer /dav/bob/open to user:olga
grant viewer /dav/olga/old to user:bob
resource /dav/bob/merger
END
passwords olga bob
server_files /dav/olga/{f,old} /dav/bob/{open/a,merger/b}
dav_serve
server_start
login olga bob

exits 2 aclctl --as olga resource link /dav/olga/f /dav/bob/merger
hidden=${ERR/merger/}
exits 2 aclctl --as olga resource link /dav/olga/f /dav/bob/none
is "${ERR/none/}" "$hidden" 'a hidden target looks like a missing one'
exits 0 aclctl --as olga resource link /dav/olga/f /dav/bob/open
exits 0 aclctl --as olga access list /dav/olga/f
lacks "$OUT" user:bob "a link shows none of its target's grants"
expect 204 as=bob DELETE /dav/bob/open/
exits 1 aclctl check view /dav/olga/f user=bob

expect 204 as=olga DELETE /dav/olga/
expect 201 as=olga MKCOL /dav/olga/
exits 1 aclctl explain view /dav/olga/old user=bob
has "$OUT" 'content was deleted' 'explain gives the cause'

done_testing
