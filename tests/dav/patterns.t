#!/bin/bash
# Patterns match files that nobody registered, so whole-tree operations look at the disk.
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/dav.sh"

PEOPLE='ann bob eve'
policy <<'END'
user ann
user bob
user eve
group staff user:ann user:bob
grant owner /dav/work to user:ann
grant viewer /dav/work to user:bob
grant owner glob:/dav/home/{user} to group:staff
grant viewer glob:/dav/work/**/*.pdf to user:eve
deny * glob:/**/.git to anyone
deny * glob:/**/.D* to anyone
deny view glob:/**/*.sql to user:bob
resource glob:/dav/work/*/private inherit=no
grant owner glob:/dav/work/*/private to user:ann
resource glob:/dav/work/*/vault inherit=no
END
server_files /dav/work/{repo/{a.txt,src/.git/HEAD},safe/vault/key,plain/{a.txt,.DAV/state},db/dump.sql} \
    /dav/work/{team/private/plan.txt,box/a.txt,nest/x/vault/key,docs/a.txt} \
    /dav/home/{ann/{a/one.txt,b/keep.txt,two.txt,three.pdf},bob/own.txt}
dav_serve
server_modules autoindex
server_conf <<'END'
<Directory "@DOCROOT@/dav">
    Options +Indexes
</Directory>
END
server_start
dav_login ann bob

expect 207 as=ann PROPFIND /dav/work/repo/ -H 'Depth: infinity'
lists /dav/work/repo/ /dav/work/repo/a.txt /dav/work/repo/src/
expect 200 as=bob GET /dav/work/db/
body_lacks dump.sql
expect 200 as=ann GET /dav/work/db/
body_has dump.sql

for folder in repo safe; do
    expect 403 as=ann DELETE "/dav/work/$folder/"
    copy 403 ann "/dav/work/$folder/" /dav/work/copy/
    move 403 ann "/dav/work/$folder/" /dav/work/copy/
    copy 403 ann /dav/work/box/ "/dav/work/$folder/"
    lock 403 ann "/dav/work/$folder/" infinity
done
on_disk /dav/work/repo/src/.git/HEAD
on_disk /dav/work/safe/vault/key
expect 204 as=ann DELETE /dav/work/plain/

# A member may not land where a pattern refuses it.
copy 403 ann /dav/work/nest/x/ /dav/work/x/
copy 201 ann /dav/work/nest/ /dav/work/nest2/

# What a pattern protected stays protected under a name that it does not match.
move 201 ann /dav/work/db/dump.sql /dav/work/db/dump.txt
allowed view /dav/work/db/dump.txt ann
move 201 ann /dav/work/team/ /dav/work/box/team/
allowed view /dav/work/box/team/private/plan.txt ann
allowed view /dav/work/box/team ann bob

# A move within a home folder needs no statement. A move out of it publishes nothing.
before=$(aclctl export)
move 201 ann /dav/home/ann/a/one.txt /dav/home/ann/b/one.txt
is "$(aclctl export)" "$before" 'the policy is unchanged'
move 201 ann /dav/home/ann/two.txt /dav/work/docs/two.txt
allowed view /dav/work/docs/two.txt ann
move 201 ann /dav/home/ann/three.pdf /dav/work/docs/three.pdf
allowed view /dav/work/docs/three.pdf ann
move 403 ann /dav/home/ann/b/keep.txt /dav/home/bob/keep.txt

# Within its folder, a file gets what its new name is granted.
move 201 ann /dav/work/docs/a.txt /dav/work/docs/a.pdf
allowed view /dav/work/docs/a.pdf ann bob eve

done_testing
