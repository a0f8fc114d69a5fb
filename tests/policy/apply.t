#!/bin/bash
# aclctl apply: sources, dry runs, expect lines, and what it reports.
. "${0%/*}/lib.sh"

store_make
cat >site.acl <<'END'
user alice name="Alice Müller"
group staff user:alice
grant viewer / to anyone
resource /private inherit=no
grant viewer /private to group:staff
expect deny view /private
END

exits 0 aclctl apply site.acl --dry-run
has "$OUT" '+ grant viewer /private to group:staff' 'a dry run lists the changes'
has "$OUT" 'Would open to anyone: / (view)' 'and what would open'
is "$(exported)" '' 'and changes nothing'

exits 0 aclctl apply "$WORK/site.acl"
is "$OUT" 'Now open to anyone: / (view)
Applied site.acl: 6 added; 1 expect line passed.' 'the source is the base name'
is "$ERR" '' 'a sound policy gets no warning'
allows view /private/x user=alice
denies view /private/x user=bob
same_when_resaved site.acl apply

exits 0 aclctl apply - --source extra <<<'grant editor /wiki to group:staff'
exits 0 aclctl apply site.acl
has "$OUT" 'no change' 'applying again changes nothing'
allows edit /wiki user=alice

note 'A failing expect line'
sed '/inherit=no/d' site.acl >open.acl
exits 1 aclctl apply open.acl --source site.acl
has "$OUT" 'open.acl:5: failed: expect deny view /private' 'the line is named'
has "$ERR" 'nothing was changed' 'and the outcome'
denies view /private
exits 1 aclctl apply open.acl --source site.acl --json
is "$(out_json '[.applied, .failed, .failures[0].line]')" '[false,1,5]' 'as JSON'
exits 0 aclctl apply - --source tests <<<'expect allow edit /wiki user=alice'

note 'Errors'
printf 'grant viewer /a to anyone\ngrant veiwer /b to anyone\n' >bad.acl
refused 'bad.acl:2: unknown role "veiwer" (did you mean "viewer"?)' apply bad.acl
printf '\nnetwork lab 10.0.0.0/33\n' >bad.acl
refused 'bad.acl:2: ' apply bad.acl --source other
printf 'user alice\nuser ren\xe9\n' >bad.acl
refused 'bad.acl:2: the byte 0xE9 is not UTF-8' apply bad.acl
refused 'cannot read missing.acl' apply missing.acl
refused '"manual"' apply site.acl --source manual

note 'Withdrawing'
exits 0 aclctl apply /dev/null --source extra --dry-run --json
is "$(out_json '[.applied, .closed, .changes[0].action, .changes[0].before]')" \
    '[false,1,"closed","grant editor /wiki to group:staff"]' 'a dry run as JSON'
exits 0 aclctl apply /dev/null --source extra
has "$ERR" 'the file states nothing' 'an empty file is noticed'
denies edit /wiki user=alice

mkdir elsewhere
echo 'grant viewer /x to user:alcie' >elsewhere/site.acl
exits 0 aclctl apply elsewhere/site.acl --dry-run
has "$ERR" 'replaces the source "site.acl", which came from' 'a namesake is noticed'
has "$ERR" 'warning: elsewhere/site.acl:1: the user "alcie"' 'warnings have a place'

# opens BEFORE AFTER WANTED: what going from one policy to the other lists.
opens() {
    aclctl apply - --source site.acl <<<"${1//; /$'\n'}" >/dev/null 2>&1
    run aclctl apply - --source site.acl --dry-run <<<"${2//; /$'\n'}"
    is "$EXIT$(sed -n 's/^Would open to //p' <<<"$OUT")" "0$3" "from '$1' to '$2'"
}

note 'What newly opens'
all='grant viewer / to anyone'
opens "$all; resource /p inherit=no" "$all" 'anyone: /p (view)'
opens "$all" "$all; resource /p inherit=no" ''
opens "$all" "$all; grant viewer /a to anyone; resource /b" ''
opens "$all" "$all; grant member /a to authenticated" 'authenticated: /a (execute)'
opens "$all; deny * /p to anyone" "$all" 'anyone: /p (view)'
opens 'grant viewer /p/q to anyone; deny * /p to anyone' \
    'grant viewer /p/q to anyone' 'anyone: /p/q (view)'
opens 'grant viewer /a to anyone' 'grant viewer /a to anyone; resource /p part-of=/a' \
    'anyone: /p (view)'
opens 'resource /p part-of=/a' 'resource /p part-of=/a; grant viewer /a to anyone' \
    $'anyone: /a (view)\nanyone: /p (view)'
opens 'status out; resource /p status=out' \
    'status out; resource /p status=out; allow view status=out if anyone' \
    'anyone: /p (view)'
opens 'role r view@self; grant r /p to anyone' 'role r view; grant r /p to anyone' \
    'anyone: /p, what lies below it (view)'
opens '' 'role r view@self; grant r /p to anyone' 'anyone: /p itself (view)'
opens 'grant viewer /p to authenticated' 'grant viewer /p to anyone' 'anyone: /p (view)'
opens '' 'grant viewer /p to anyone from=2099-01-01' \
    'anyone: /p (view) from 2099-01-01T00:00:00Z'
opens '' 'network lab 10.0.0.0/8; grant viewer /p to net:lab user:alice' ''

done_testing
