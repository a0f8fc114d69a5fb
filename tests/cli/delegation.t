#!/bin/bash
# What stays on record, who stays in charge, and what stays hidden.
. "${0%/*}/../lib/test.sh"

policy <<'END'
role doorman manage_users
network ward 10.1.0.0/16
network vault 10.9.0.0/16
user near
user far
group nobody
grant doorman /ward to user:mia
grant viewer /ward to user:near net:ward
grant viewer /vault to user:far net:vault
grant owner /p to user:olga
deny * /p/secret to user:olga
END

note 'feeds'
policy feed <<<'grant viewer /f to user:bob'
aclctl revoke viewer /f from user:bob >/dev/null
policy feed </dev/null
policy feed <<<'grant viewer /f to user:bob until=2900-01-01'
exits 1 aclctl check view /f user=bob
policy terms <<<'grant viewer /t to user:bob from=2001-01-01 until=2001-12-31'
policy terms <<<'grant viewer /t to user:bob from=2003-01-01'
exits 0 aclctl check view /t user=bob at=2001-06-01
exits 1 aclctl check view /t user=bob at=2002-06-01
exits 0 aclctl check view /t user=bob

note 'owners'
exits 0 aclctl undo "$(aclctl grant owner /x to user:a user:b --json | jq .change)"
exits 1 aclctl check view /x user=a
aclctl grant owner /p to group:nobody >/dev/null
aclctl grant owner /p to user:temp until=2900-01-01 >/dev/null
exits 2 aclctl revoke owner /p from user:olga
has "$ERR" 'last owner' 'neither an empty group nor a shorter grant takes over'
aclctl group join nobody far >/dev/null
exits 0 aclctl revoke owner /p from user:olga
aclctl grant owner /p to user:olga >/dev/null
policy lapsed <<<'grant owner /orphan to user:bob until=2001-01-01'
run aclctl doctor
has "$OUT" '/orphan has no owner who can act' 'doctor reports a resource without an owner'
lacks "$OUT" '/p has no owner' 'and no other'

note 'denies'
exits 2 aclctl --as olga grant editor /p to anyone
exits 2 aclctl --as olga grant editor /p to user:bob
exits 2 aclctl --as olga colleague add olga editor to user:bob
exits 0 aclctl --as olga grant editor /p/open to user:bob

note 'lists'
aclctl group add loose near far >/dev/null
exits 0 aclctl --as mia group members loose
has "$OUT" near 'a manager sees the members in her part'
lacks "$OUT" far 'and no others'
exits 0 aclctl --as mia network list
has "$OUT" 10.1.0.0/16 'she sees the networks of her part'
lacks "$OUT" vault 'and no others'

done_testing
