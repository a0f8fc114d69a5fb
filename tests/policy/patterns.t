#!/bin/bash
# Patterns in policy files and on the command line.
. "${0%/*}/../lib/test.sh"

cat >"$WORK/site.acl" <<'END'
user root
user alice
user bob
group red user:alice
group all group:red user:bob
status draft final
grant admin / to user:root
grant viewer /pub to anyone
deny * glob:/**/.git to anyone
deny view glob:/**/*.sql to anyone
resource glob:/home/*/private inherit=no
grant owner glob:/home/{user} to authenticated
grant editor glob:/teams/{group} to authenticated
grant viewer glob:/**/*.pdf to anyone
resource /closed inherit=no
resource /docs/secret.pdf inherit=no
resource /home/bob/private inherit=yes
resource /home/alice/notes
grant viewer glob:/star/%2A/100%25/%7Buser} to anyone
resource glob:/lab/* status=draft
resource glob:/lab/*.done status=final
resource /lab/named.done status=draft
allow read status=final if anyone

expect deny view /pub/a/b/.git/config user=root
expect allow view /pub/a/.gitignore
expect deny view /pub/.sql
expect allow view /pub/dump.sql.txt
expect allow delete /home/alice/a user=ALICE
expect allow delete /home/Alice/a user=alice
expect deny view /home/alice/a user=bob
expect deny view /home/alice2 user=alice
expect deny view /home/{user} user=alice
expect deny view /home/alice/private/a user=alice
expect allow view /home/bob/private/a user=bob
expect allow edit /teams/all/a user=alice
expect deny edit /teams/red/a user=bob
expect deny edit /teams/alice user=alice
expect allow view /docs/a/b.pdf
expect deny view /closed/b.pdf
expect deny view /docs/secret.pdf
expect deny view /home/alice/private/b.pdf
expect allow view /star/*/100%25/{user}
expect deny view /star/a/100%25/{user}
expect allow read /lab/a.done
expect deny read /lab/a
expect deny read /lab/named.done
END
store_make
exits 0 aclctl apply "$WORK/site.acl"
has "$OUT" 'Now open to anyone: glob:/**/*.pdf' 'apply names a pattern that it opens'
has "$OUT" 'Now open to authenticated: glob:/home/{user}' 'and the home folders'
lacks "$OUT" 'glob:/docs' 'once, not for each folder'

exits 0 aclctl explain view /home/alice/a user=alice
has "$OUT" 'on glob:/home/{user} to authenticated (site.acl:12)' 'explain names the line'
has "$OUT" 'The pattern matches /home/alice.' 'and the path that matched'
exits 1 aclctl explain view /home/alice/private user=alice
has "$OUT" 'site.acl:11, through glob:/home/*/private' 'and a pattern that closes'
exits 0 aclctl list delete /home user=alice
is "$OUT" $'/home/alice\n/home/alice/notes' 'list follows {user}'
exits 0 aclctl who delete /home/carol/a
has "$OUT" user:carol 'who finds a user whom only the path names'
lacks "$OUT" alice 'and no other'
exits 0 aclctl access list /home/alice/notes
has "$OUT" 'glob:/home/{user}' "a path's grants include the patterns that reach it"
lacks "$OUT" teams 'and no others'
exits 0 aclctl deny list /pub
has "$OUT" 'glob:/**/.git' 'deny list has the patterns'

# Export gives the same answers.
aclctl export >"$WORK/exported.acl"
grep ^expect "$WORK/site.acl" >>"$WORK/exported.acl"
exits 0 aclctl test "$WORK/exported.acl"

# What opens when something else goes away.
grep -v -e '^expect' -e 'sql to' -e '^resource /closed' "$WORK/site.acl" >"$WORK/less.acl"
exits 0 aclctl apply --dry-run --source site.acl "$WORK/less.acl"
has "$OUT" 'Would open to anyone: glob:/pub/**/*.sql' 'a dropped deny opens its matches in a public folder'
has "$OUT" 'Would open to anyone: glob:/closed/**/*.pdf' 'a dropped inherit=no lets a wildcard in'

# Changes by hand, their history, and undo.
undo_last() {
    exits 0 aclctl undo "$(aclctl log --json | jq '[.. | .change? // empty] | max')"
}
exits 0 aclctl deny add view 'glob:/pub/*.bak' to anyone
exits 1 aclctl check view /pub/a.bak
exits 0 aclctl log 'glob:/pub/*.bak'
has "$OUT" 'deny view glob:/pub/*.bak to anyone' 'the history has the pattern'
undo_last
exits 0 aclctl check view /pub/a.bak
exits 0 aclctl resource set 'glob:/pub/_*' inherit=no
exits 1 aclctl check view /pub/_a
exits 0 aclctl resource show 'glob:/pub/_*'
undo_last
exits 0 aclctl check view /pub/_a
exits 0 aclctl resource set 'glob:/rows/*' part-of=/pub
exits 0 aclctl check view /rows/7
exits 0 aclctl resource remove 'glob:/rows/*'
exits 1 aclctl check view /rows/7
exits 0 aclctl --as root grant owner 'glob:/mail/{user}' to authenticated
exits 0 aclctl check delete /mail/bob user=bob
exits 0 aclctl revoke owner 'glob:/mail/{user}' from authenticated
exits 1 aclctl check delete /mail/bob user=bob

# An owner shares paths, but neither writes nor ends a pattern.
exits 0 aclctl --as alice grant viewer /home/alice/notes to user:bob
for command in 'grant viewer glob:/home/alice/* to user:bob' 'resource set glob:/home/alice/* inherit=no' \
    'deny add view glob:/home/alice/* to user:bob' 'revoke owner glob:/home/{user} from authenticated' \
    'resource remove glob:/home/*/private'; do
    read -ra words <<<"$command"
    not_ok "alice may not $command" aclctl --as alice "${words[@]}"
done

refused() {
    printf 'role wide view@global\n%s\n' "$1" >"$WORK/bad.acl"
    exits 2 aclctl test "$WORK/bad.acl"
    has "$ERR" "$2" "$1"
}
refused 'deny view glob:/home/{user} to anyone' 'only a grant may use {user}'
refused 'resource glob:/home/{group} inherit=no' 'only a grant may use {user}'
refused 'deny view glob:/**.sql to anyone' '** must be a whole segment'
refused 'deny view glob:/*.{sql,bak} to anyone' 'one pattern for each alternative'
refused 'grant viewer glob:/home/x{user} to anyone' 'whole segments'
refused 'deny view glob:*.sql to anyone' 'glob:/**/NAME'
refused 'deny view glob:/a/../* to anyone' '".." segment'
refused 'grant owner glob:/home/* to authenticated' 'needs a named person'
refused 'grant admin glob:/** to user:root' 'granted only on /'
refused 'grant wide glob:/home/{user} to authenticated' '@global'

printf '%s\n' 'grant viewer /home/{user} to anyone' 'grant viewer /*.pdf to anyone' \
    'expect deny view /home/bob user=bob' 'expect allow view /*.pdf' 'expect deny view /a.pdf' >"$WORK/plain.acl"
exits 0 aclctl test "$WORK/plain.acl"
like "$ERR" 'plain.acl:1: .*glob:.*plain.acl:2: .*glob:' 'a plain path stays literal, with a warning'
exits 0 aclctl deny add view '/*.sql' to anyone
has "$ERR" 'glob:' 'on the command line too'

# A backtracking matcher would not finish these.
{
    echo "deny view glob:/$(printf '*a%.0s' {1..60})*b to anyone"
    echo "deny view glob:$(printf '/**/a%.0s' {1..40})/b to anyone"
    echo 'grant viewer / to anyone'
    echo "expect allow view /$(printf 'a%.0s' {1..250})"
    echo "expect deny view /$(printf 'a%.0s' {1..250})b"
    echo "expect allow view $(printf '/a%.0s' {1..120})"
    echo "expect deny view $(printf '/a%.0s' {1..120})/b"
} >"$WORK/hard.acl"
exits 0 aclctl test "$WORK/hard.acl"

done_testing
