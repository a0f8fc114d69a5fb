#!/bin/bash
# conf/examples/lovd.acl, on LOVD3's tables in a private MariaDB. Debian has no
# package of LOVD3 itself.
. "${0%/*}/../lib/test.sh"

sample=$ROOT/tests/sites/samples/lovd
count=$(grep -c '^expect' "$sample/answers.acl")
cat "$sample/answers.acl" - >"$WORK/answers.acl" <<<'expect allow GET /variants/12'

exits 1 "$ROOT/tests/sites/answer" lovd "$sample" "$WORK/answers.acl"
is "${OUT##*$'\n'}" "$count passed, 1 failed" 'all pass but the line that is wrong'
has "$OUT" 'failed: expect allow GET /variants/12' 'which is named'
exits 2 "$ROOT/tests/sites/answer" nothing "$sample" "$WORK/answers.acl"

done_testing
