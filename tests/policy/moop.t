#!/bin/bash
# aclctl import moop.
. "${0%/*}/lib.sh"

policy <<<'grant viewer / to anyone'
cat >users.json <<'END'
{
  "chief": {"password": "{SHA}W6ph5Mm5Pz8GgiULbPgzG37mj9g=", "role": "admin", "access": []},
  "almost": {"role": "Admin", "first_name": "Al", "last_name": "M\u00f6st"},
  "listed": {"access": {"Newt": ["n1"], "Toad": {"0": "t1", "2": "100%25 #2"}}},
  "sets": {"access": {"Newt": {"n2": ["a"], "n3": ["*"], "n4": true, "n5": [], "n6": false}}},
  "empty": {"access": {"Newt": []}}
}
END
cat >groups.json <<'END'
[
  {"organism": "Newt", "assembly": "n1", "groups": ["Publications"], "public": "true"},
  {"organism": "Frog", "assembly": "f1", "groups": {"0": "X", "2": " pUBLIC "}},
  {"organism": "Frog", "assembly": "f2", "groups": []},
  {"organism": "Frog", "assembly": "f3", "groups": ["Public"]},
  {"organism": "Frog", "assembly": "f3", "gene_set": "a", "groups": []},
  {"organism": "Frog", "assembly": "f3", "gene_set": "a", "groups": ["Public"]},
  {"organism": "Frog", "assembly": "f4", "gene_set": "a", "public": true},
  {"organism": "Frog", "assembly": "f4", "gene_set": "b", "groups": []}
]
END
exits 0 aclctl import moop users.json groups.json --under /o/
is "${ERR%%, which*}" 'aclctl: warning: users.json: "almost" has the role "Admin"' 'one warning'
has "$(exported)" 'user almost name="Al Möst"' 'the profile comes along'

exits 0 aclctl apply - --source answers <<'END'
expect allow view /o/Frog
expect deny view /o/Frog/notes.txt
expect allow view /o/Frog/f1/genome.fa
expect deny view /o/Frog/f2
expect allow view /o/Frog/f3
expect deny view /o/Frog/f3/a
expect allow view /o/Frog/f4
expect allow view /o/Frog/f4/a/genes.gff
expect deny view /o/Frog/f4/b
expect deny view /o/Newt
expect deny view /o/Newt/n1
expect deny view /o/Unknown
expect allow delete /o/Newt/n1 user=chief
expect deny view /o/Newt/n1 user=almost
expect allow view /o/Newt user=listed
expect allow view /o/Newt/n1/any user=listed
expect deny view /o/Newt/n2 user=listed
expect allow view /o/Toad/t1 user=listed
expect allow view "/o/Toad/100%2525 #2" user=listed
expect allow view /o/Newt/n2 user=sets
expect allow view /o/Newt/n2/a user=sets
expect deny view /o/Newt/n2/b user=sets
expect allow view /o/Newt/n3/b user=sets
expect allow view /o/Newt/n4/b user=sets
expect allow view /o/Newt/n5 user=sets
expect deny view /o/Newt/n5/a user=sets
expect deny view /o/Newt/n6 user=sets
expect allow view /o/Newt user=empty
expect deny view /o/Newt/n1 user=empty
END
same_when_resaved groups.json import moop --under /o users.json

# bad MESSAGE USERS [GROUPS]
bad() {
    echo "$2" >u.json
    echo "${3:-[]}" >g.json
    refused "$1" import moop u.json g.json
}

refused 'the users file comes first' import moop groups.json users.json
bad 'u.json:2: this is not JSON' $'{\n"a": }'
bad 'duplicate object key' '{"a": {}, "a": {}}'
bad 'entry al: the user names "Al" and "al" differ only' '{"Al": {}, "al": {}}'
bad 'u.json: entry al: "access" must map' '{"al": {"access": ["Newt"]}}'
bad 'a list of gene sets' '{"al": {"access": {"Newt": {"n1": "a"}}}}'
bad 'without a slash' '{"al": {"access": {"Newt": [""]}}}'
bad '".." segment' '{"al": {"access": {"Newt": [".."]}}}'
bad 'g.json: entry 1: the name of' '[]' '[{"organism": "Frog", "public": true}]'

echo '[]' >groups.json
exits 0 aclctl import moop users.json groups.json --under /o
denies view /o/Frog/f1

done_testing
