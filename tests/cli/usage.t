#!/bin/bash
# The frame of aclctl: help, options, exit codes, init and safe output.
. "${0%/*}/../lib/test.sh"

exits 0 aclctl --help
has "$OUT" 'user add' 'the help lists the commands'
commands=$(sed -n '/^Options:/q; s/^  \([a-z][a-z-]*\( [a-z-]*\)\{0,1\}\)  .*/\1/p' <<<"$OUT")
lacking=
while read -r -a words; do
    aclctl "${words[@]}" --help | grep -q '^  aclctl ' || lacking+=" ${words[*]},"
done <<<"$commands"
has "$commands" 'access list' 'the commands were found'
is "$lacking" '' 'every command has an example'
exits 0 aclctl help user add
has "$OUT" '--password' 'help COMMAND explains it'
exits 0 aclctl user -h
lacks "$OUT" 'grant viewer' 'a noun lists only its own commands'
exits 0 aclctl --version
like "$OUT" '^aclctl [0-9]' 'it has a version'

exits 2 aclctl
exits 2 aclctl user
exits 2 aclctl grnat
has "$ERR" '"grant"' 'a mistyped command gets the nearest'
exits 2 aclctl user lsit
has "$ERR" '"user list"' 'so does a mistyped verb'
exits 2 aclctl user list --serch x
has "$ERR" '"--search"' 'and a mistyped option'
exits 2 aclctl user list --limit
exits 2 aclctl user list --limit 1 --limit 2
exits 2 aclctl user list --json=yes
exits 2 aclctl revoke viewer
has "$ERR" 'usage: aclctl revoke ROLE PATH from' 'too few words show the usage'
exits 2 aclctl --as bob export
has "$ERR" 'takes no --as' 'a command that checks no rights refuses --as'
exits 2 aclctl --as-mfa user list

# init
store=$WORK/new/folder/site.db
exits 2 aclctl --store "$store" check view /
exits 2 aclctl init --store "$store" --group no-such-group
not_ok 'a failed init leaves no folder' test -e "$WORK/new"
mkdir "$WORK/conf"
# shellcheck disable=SC2016 # httpd expands it
echo 'Group ${RUN_GROUP}' >"$WORK/conf/apache2.conf"
group=$(id -gn)
if ((EUID == 0)); then
    group=nogroup
fi
echo "export RUN_GROUP=\"$group\"" >"$WORK/conf/envvars"
umask 077
APACHE_CONFDIR=$WORK/conf exits 0 aclctl --json init --store="$store"
umask 022
is "$(jq -r .group <<<"$OUT")" "$group" "init takes the group from httpd's files"
is "$(stat -c %G "$store")" "$group" 'and gives it the store'
is "$(stat -c %a "$WORK/new")" 755 'the server can pass through new folders'
exits 0 aclctl --store "$store" grant viewer / to anyone
exits 2 aclctl --store "$store" init
exits 0 aclctl check --store "$store" view /

exits 0 aclctl --store "$WORK/open.db" init --open
exits 0 aclctl --store "$WORK/open.db" check POST /form.php
exits 1 aclctl --store "$WORK/open.db" check PUT /form.php

# Options stand anywhere, and the store's name comes from either place.
export ACL_STORE=$store
exits 0 aclctl --group staff user --note 'new hire' add --group lab -- -alice
exits 0 aclctl user show --json -- -alice
is "$(jq -c .groups <<<"$OUT")" '["lab","staff"]' 'an option can repeat'
exits 0 aclctl log --limit 1
has "$OUT" ': new hire' 'the note is in the history'
exits 2 aclctl --store "$WORK/missing.db" user list
not_ok 'reading makes no store' test -e "$WORK/missing.db"
exits 2 bash -c 'aclctl user list >/dev/full'

# Users' text cannot command the terminal.
exits 2 aclctl $'x\e[2J'
has "$ERR" 'x\x1b[2J' 'an escape is spelt out'
exits 0 aclctl user add eve $'name=a\xe2\x80\xaeb'
exits 0 aclctl user list
has "$OUT" 'a\xe2\x80\xaeb' 'so is a mark that turns text around'
exits 0 aclctl user list --json --search eve
has "$OUT" 'a\u202Eb' 'JSON escapes it too'

done_testing
