#!/bin/bash
# A user may be in 20,000 groups, and the change that would exceed it is refused.
. "${0%/*}/lib.sh"

store_make
{
    echo 'grant viewer /last to group:g19999'
    echo 'group team user:al'
    seq 19999 | sed 's/.*/group g& group:team/'
} | policy
allows view /last user=al

exits 2 aclctl apply - <<<'group more user:al'
has "$ERR" 'user:al would be in more than 20000 groups' 'one more for the user'
exits 2 aclctl apply - <<<'group more group:team'
has "$ERR" 'user:al would be in more than 20000 groups' 'one more above their groups'
exits 0 aclctl apply - <<<'group more user:bo user:cy'

done_testing
