#!/bin/bash
# On a full disk a change fails whole, and the gate goes on judging.
ACL_TEST_STORE=sqlite
if [[ ! ${IN_OWN_MOUNTS:-} ]]; then
    own=(--mount)
    ((EUID == 0)) || own+=(--map-current-user --keep-caps)
    IN_OWN_MOUNTS=yes exec unshare "${own[@]}" bash "$0"
fi
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/load.sh"

disk=$WORK/stores/site
mkdir -p "$disk"
mount -t tmpfs -o size=2m none "$disk"
policy <<'END'
user alice
user bob
grant viewer /a to user:alice user:bob
END
passwords alice bob
server_files /a /b
server_start
login alice
before=$(aclctl export)

seq -f 'grant viewer /b/%g to anyone' 20000 >"$WORK/large.acl"
echo 'grant viewer /b to anyone' >>"$WORK/large.acl"
exits 2 aclctl apply "$WORK/large.acl"
has "$ERR" 'disk is full' "the error names the cause"

cat /dev/zero >"$disk/filler" 2>/dev/null || true
exits 2 aclctl backup "$disk/backup.db"
is "$(compgen -G "$disk/backup*" || true)" '' "no part of a backup is left"
expect 200 as=alice GET /a
expect 403 as=alice GET /b
expect 500 as=bob POST /_acl/login -d user=bob --data-urlencode "password=$PASSWORD"
expect 401 as=bob GET /a
is "$(aclctl export)" "$before" "the policy is as it was"

rm "$disk/filler"
exits 0 aclctl grant viewer /b to user:alice
expect 200 as=alice GET /b
login bob
expect 200 as=bob GET /a
exits 0 aclctl verify
server_stop
umount --lazy "$disk"

done_testing
