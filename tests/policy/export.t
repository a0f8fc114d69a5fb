#!/bin/bash
# aclctl export, and applying what it prints to an empty store.
. "${0%/*}/lib.sh"

# Leaves the copy as the current store.
rebuild() {
    aclctl export >"$1.acl"
    store_make "$1"
    exits 0 aclctl apply "$1.acl"
}

policy a <<'END'
network lab 10.0.0.0/8
status "in review"
user Alice name="A \"quoted\" \\ name" password={SHA}W6ph5Mm5Pz8GgiULbPgzG37mj9g=
user bob
group "Night Shift" user:alice "user:c d"
group empty
colleague alice viewer to user:bob
resource "/a b/100%25/#x/%FF/“q”" type=t status="in review" inherit=no part-of=/c
grant owner /c to user:alice mfa=yes net=lab
grant viewer /c to "group:night shift" from=2020-01-01 until=2020-01-31
grant viewer /c to "group:night shift" from=2021-01-01 manual-until=2021-01-31
deny edit,delete /c to net:lab
route /z/{x:int} to /c/{x}
route /z/{x} to /d/{x}
END
policy b <<'END'
user alice email=alice@example.org
network lab 192.0.2.0/24
group "night shift" user:erin
route /a/{x} to /c/{x}
END
passwords bob

original=$(exported)
like "$original" 'route /z/\{x:int.*route /z/\{x\}.*route /a/' 'routes keep their order'
has "$original" 'email=alice@example.org password={SHA}W6ph5Mm5Pz8GgiULbPgzG37mj9g=' \
    'sources merge into one account'
like "$original" 'user bob password=.argon2id' 'a password set by hand is there'
lacks "$(exported --no-secrets)" 'password=' '--no-secrets leaves them out'
is "$(exported --source b --no-secrets)" 'network lab 192.0.2.0/24
route /a/{x} to /c/{x}
user alice email=alice@example.org
group "Night Shift" user:erin' '--source keeps to one'
refused 'unknown source "c"' export --source c
is "$(aclctl export --json | jq -r '.lines[]')" "$(aclctl export)" '--json has the lines'
exits 2 sh -c 'aclctl export >/dev/full'

rebuild copy
is "$(exported | sort)" "$(sort <<<"$original")" 'the copy exports the same'
allows view /c user=erin at=2020-01-31T23:59:59Z
denies view /c user=erin at=2020-02-01
allows view /c user=erin at=2021-01-15
allows view '/a b/100%25/#x/%FF/“q”' user=bob ip=192.0.2.1 mfa=yes
denies view '/a b/100%25/#x/%FF/“q”' user=bob ip=192.0.2.1

note 'Grants that were closed'
store_make history
policy <<'END'
role temporary view
network gone 10.0.0.0/8
group gone user:al
grant viewer /kept to user:al from=2020-01-01 until=2099-01-01
grant temporary /role to user:al
grant viewer /net to net:gone
grant viewer /group to group:gone
END
policy </dev/null
rebuild closed
allows view /kept user=al at=2020-06-01
denies view /kept user=al at=2019-06-01
denies view /kept user=al
for what in role network group; do
    has "$(<closed.acl)" "# ended, and its $what is gone: grant" "a lost $what leaves a comment"
done
has "$(exported)" 'resource /role' 'and its path stays registered'

done_testing
