#!/bin/bash
# docs/how-to/home-folders.md, with rclone.
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/how_to.sh"

PAGE=home-folders
mkdir -p "$WORK"/srv/files/{home,teams} "$WORK/Documents/2031 plans"
echo one >"$WORK/Documents/notes.txt"
echo two >"$WORK/Documents/2031 plans/café.txt"
server_own "$WORK/srv/files"
server_modules dav dav_fs headers
policy < <(how_to_block $PAGE 'grant owner')
passwords alice bob
server_conf <<<'DavLockDB "@SERVER_ROOT@/tmp/locks"'
server_conf < <(how_to_block $PAGE 'Dav On' | sed '/AclStore/d; s|/srv/files|@WORK@&|')
server_start

cd "$WORK"
export RCLONE_CONFIG=$WORK/rclone.conf RCLONE_CACHE_DIR=$WORK/cache RCLONE_RETRIES=1 RCLONE_LOW_LEVEL_RETRIES=1
exits 0 bash -ec "$(how_to_block $PAGE 'rclone config' | sed "s|https://www.example.org|$URL|; s|PASSWORD|'$PASSWORD'|")"
ok 'her documents have arrived' diff -r Documents srv/files/home/alice/Documents
token=$(aclctl token create laptop --user bob 2>/dev/null)
exits 0 rclone config create bob webdav "url=$URL/files" user=bob "pass=$token" --obscure

exits 0 rclone mkdir bob:home/bob
exits 0 rclone lsf bob:home
is "$OUT" bob/ 'each sees only their own folder'
not_ok "bob cannot read alice's file" rclone copyto bob:home/alice/Documents/notes.txt stolen.txt
not_ok 'nor write there' rclone copyto Documents/notes.txt bob:home/alice/planted.txt
not_ok 'nor take a name that is not his' rclone mkdir bob:home/carol
not_ok "nor make another team's folder" rclone mkdir bob:teams/design
is "$(echo srv/files/*/*)" 'srv/files/home/alice srv/files/home/bob' 'and nothing of that happened'
exits 0 rclone copy Documents files:teams/design

rm Documents/notes.txt
exits 0 rclone sync Documents files:home/alice/Documents
exits 0 rclone moveto 'files:home/alice/Documents/2031 plans' files:home/alice/Documents/plans
exits 0 rclone lsf --recursive files:home/alice
is "$(sort <<<"$OUT" | paste -sd ' ')" 'Documents/ Documents/plans/ Documents/plans/café.txt' 'she deletes and renames'

exits 0 bash -ec "$(how_to_block $PAGE '--as alice')"
exits 0 rclone cat bob:home/alice/Documents/plans/café.txt
is "$OUT" two 'bob reads what she has shared'
exits 0 rclone purge files:home/alice/Documents
not_ok 'she removes a whole folder' test -e srv/files/home/alice/Documents

done_testing
