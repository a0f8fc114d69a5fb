#!/bin/bash
# conf/examples/subversion.conf, with mod_dav_svn and the svn client.
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/recipe.sh"

cd "$WORK"
mkdir -p srv/svn import/{trunk/{keys,docs,src},branches}
echo 'Read me.' >import/trunk/README
echo 'A guide.' >"import/trunk/docs/Handbuch für alle.txt"
echo 'int main;' >import/trunk/src/main.c
echo marmalade >import/trunk/keys/vault.txt
svn=(svn --non-interactive --no-auth-cache --config-dir "$WORK/svn-config")
for name in tools other; do
    svnadmin create --config-dir svn-config "srv/svn/$name"
    "${svn[@]}" import -q -m Import import "file://$WORK/srv/svn/$name"
done
server_own srv/svn

server_modules dav dav_svn headers
recipe subversion "$(moved /svn /code/all)"
# A token for each, since a password costs a hash for every connection.
policy people <<<$'user dev\nuser kim\nuser rita\nuser wanda'
declare -A token
for user in dev kim rita wanda; do
    token[$user]=$(aclctl token create svn --user $user 2>/dev/null)
done
server_start
tools=$URL/code/all/tools

# as USER ARGUMENT...: runs svn.
as() {
    "${svn[@]}" --username "$1" --password "${token[$1]}" "${@:2}"
}

# refused USER ARGUMENT...: the server forbids it, and makes no revision.
refused() {
    local before
    before=$(svnlook youngest srv/svn/tools)
    run as "$@"
    like "$EXIT $ERR $(svnlook youngest srv/svn/tools)" "^1 .*([Ff]orbidden|403|Not authorized).* $before\$" \
        "$1 may not: svn ${*:2}"
}

# hides USER ARGUMENT...: it works, and shows nothing of the closed folder.
hides() {
    exits 0 as "$@"
    unlike "$OUT$ERR" 'marmalade|vault|quince' "svn $2 hides the closed folder from $1"
}

refused dev ls "$tools"

recipe_grants subversion <<'END'
group developers user:dev user:kim
grant committer /svn/tools/branches to group:developers
grant committer /svn/tools/trunk/keys to user:kim
deny * /svn/tools/trunk/src to user:wanda
grant committer /svn/other/trunk/docs to user:wanda
END

note 'checkout and commit'
exits 1 "${svn[@]}" ls "$tools"
exits 0 as kim checkout "$tools/trunk" kim
is "$(<kim/keys/vault.txt)" marmalade 'kim has the closed folder'
echo quince >>kim/keys/vault.txt
exits 0 as kim commit -m 'Add quince' kim
is "$(svnlook author srv/svn/tools)" kim "the author is the gate's user"

hides dev checkout "$tools/trunk" dev
ok 'dev has the rest' test -s 'dev/docs/Handbuch für alle.txt'
not_ok 'but not the closed folder' test -e dev/keys
echo more | tee -a dev/README 'dev/docs/Handbuch für alle.txt' >dev/NEW
"${svn[@]}" add -q dev/NEW
"${svn[@]}" propset -q colour red dev/docs
exits 0 as dev commit -m 'Say more' dev
exits 0 as kim update kim
is "$(tail -n 1 kim/README)" more 'an update brings the change'
hides rita checkout "$tools/trunk" rita
echo defaced >rita/README
refused rita commit -m Deface rita
refused dev mkdir -m Outside "$tools/tags"
refused dev import -m Plant import/trunk/README "$tools/trunk/keys/planted"

note 'a closed folder stays out of every view'
exits 0 as kim log -v --diff "$tools"
has "$OUT" quince 'kim sees its history'
hides dev log -v --diff "$tools"
has "$OUT" README 'dev sees the rest'
hides dev diff -r 0:HEAD "$tools"
hides dev ls -R "$tools@1"
hides dev proplist -v --revprop -r 2 "$tools"
hides dev export "$tools/trunk@1" export
hides dev update -r 1 dev
exits 0 as dev update dev
for target in keys/vault.txt keys/vault.txt@1; do
    refused dev cat "$tools/trunk/$target"
done
refused dev checkout "$tools/trunk/keys" stolen
run as dev switch --ignore-ancestry "$tools/trunk/keys" dev/docs
not_ok 'a switch does not fetch it' test -e dev/docs/vault.txt
run as dev diff "$tools/trunk/docs" "$tools/trunk/keys"
lacks "$OUT" marmalade 'nor does a diff of two folders'
svnrdump dump -q "${svn[@]:1}" --username dev --password "${token[dev]}" "$tools" >tools.dump
is "$(grep -ac marmalade tools.dump) $(grep -ac 'Read me' tools.dump)" '0 1' 'nor does a dump'
for path in '' '!svn/rvr/1/' '!svn/ver/1/' '!svn/bc/1/'; do
    expect 200 "basic=kim:${token[kim]}" GET "/code/all/tools/${path}trunk/keys/vault.txt"
    expect 403 "basic=dev:${token[dev]}" GET "/code/all/tools/${path}trunk/keys/vault.txt"
done
expect 200 "basic=dev:${token[dev]}" GET /code/all/tools/trunk/README \
    -H 'X-SVN-VR-Base: /code/all/tools/!svn/rvr/1/trunk/keys/vault.txt'
header_lacks Content-Type svndiff
expect 200 "basic=dev:${token[dev]}" GET /code/all/
body_has tools
body_lacks other

note 'copy, move and delete'
exits 0 as dev copy -m Copy "$tools/trunk/docs" "$tools/branches/docs"
exits 0 as dev move -m Move "$tools/branches/docs" "$tools/branches/manual"
exits 0 as dev delete -m Delete "$tools/branches/manual"
"${svn[@]}" move -q dev/NEW dev/docs/NEW
"${svn[@]}" delete -q dev/src/main.c
"${svn[@]}" copy -q dev/README dev/src/main.c
exits 0 as dev commit -m 'Move and replace' dev
refused dev copy -m Branch "$tools/trunk" "$tools/branches/all"
refused dev copy -m Branch "$tools/trunk@1" "$tools/branches/all"
refused dev copy -m Steal "$tools/trunk/keys/vault.txt" "$tools/branches/x"
refused dev copy -m Plant "$tools/trunk/README" "$tools/trunk/keys/x"
policy planned <<<'resource glob:/svn/tools/branches/new*/keys inherit=no'
refused dev copy -m Plant "$tools/trunk/docs" "$tools/branches/new"
policy planned </dev/null
refused dev copy -m Outside "$tools/trunk/docs" "$tools/docs"
refused dev move -m Move "$tools/trunk/keys" "$tools/branches/keys"
refused dev delete -m Delete "$tools/trunk"
refused rita delete -m Delete "$tools/trunk/README"
exits 0 as kim copy -m Branch "$tools/trunk" "$tools/branches/all"
lacks "$(aclctl export)" /svn/tools/branches/all 'the policy has not followed any of it'

# A COPY onto something deletes that first, which the svn client never asks for.
policy editors <<<'grant editor /svn/tools/branches to user:rita'
# copy_onto STATUS USER
copy_onto() {
    local login="basic=$2:${token[$2]}"
    expect 201 "$login" POST '/code/all/tools/!svn/me' -H 'Content-Type: application/vnd.svn-skel' -d '( create-txn )'
    expect "$1" "$login" COPY '/code/all/tools/!svn/rvr/1/trunk/docs' \
        -H "Destination: $tools/!svn/txr/$(header SVN-Txn-Name)/branches/all"
}
copy_onto 412 rita
copy_onto 204 dev

note 'locks'
exits 0 as dev lock dev/README
exits 0 as kim lock kim/keys/vault.txt
hides dev status -u dev
refused rita lock "$tools/trunk/docs/NEW"
refused rita unlock --force "$tools/trunk/README"
refused dev lock --force "$tools/trunk/keys/vault.txt"
echo locked >>dev/README
exits 0 as dev commit -m 'Under a lock' dev
exits 0 as kim unlock kim/keys/vault.txt

note 'one folder is enough'
hides wanda checkout "$URL/code/all/other/trunk/docs" wanda
echo mine >>"wanda/Handbuch für alle.txt"
exits 0 as wanda commit -m Mine wanda
refused wanda ls "$URL/code/all/other/trunk"
refused wanda cat "$tools/trunk/src/main.c"

note 'a wrong prefix closes it'
policy subversion <"$ROOT/conf/examples/subversion.acl"
refused kim ls "$tools"

done_testing
