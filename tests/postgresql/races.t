#!/bin/bash
# Writers that race from different machines break no invariant.
ACL_TEST_STORE=postgresql
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/load.sh"

store_make site
{
    for round in {1..6}; do
        echo "group a$round"
        echo "group b$round"
        echo "grant owner /owned/$round to user:x user:y"
    done
} | policy

# race "WORDS" "WORDS": runs both commands at once, and prints how many passed.
race() {
    local words
    for words; do
        # shellcheck disable=SC2086 # The words are to be split.
        aclctl $words >/dev/null 2>&1 && echo passed &
    done | wc -l
}

for round in {1..6}; do
    is "$(race "revoke owner /owned/$round from user:"{x,y})" 1 "the last owner stays"
    is "$(race "group join a$round group:b$round" "group join b$round group:a$round")" 1 \
        "two halves of a cycle are not both made"
done
for name in left right; do
    seq -f "grant viewer /$name/%g to user:x" 500 >"$WORK/$name.acl"
done
is "$(race "apply $WORK/"{left,right}.acl)" 2 "writers that do not conflict take turns"
exits 0 aclctl verify

done_testing
