#!/bin/bash
# Every example policy passes its own expect lines, also once it has been
# exported. So do the cases and import samples beside the checkout, if any.
. "${0%/*}/lib.sh"

shopt -s nullglob
samples=$ROOT/../shared

exits 0 aclctl test - < <(sed -n '/^    # site.acl/,/^[^ ]/s/^    //p' "$ROOT/docs/policy.md")
like "$OUT$ERR" '^[1-9][0-9]* passed, 0 failed$' "the manual's example"

for file in "$ROOT"/{conf/examples,scripts/demo/models}/*.acl "$samples"/cases/*.acl; do
    name=${file##*/}
    # The sample people of a recipe are tested together with it.
    if [[ $name == *-samples.acl ]]; then
        cat "$ROOT/conf/examples/${name/-samples/}" "$file" >"$name"
        file=$name
    fi
    count=$(grep -ci '^expect' "$file") || continue
    exits 0 aclctl test "$file"
    is "${OUT##*$'\n'}" "$count passed, 0 failed" "$name"
    store_make "store$TAP_COUNT"
    exits 0 aclctl apply "$file"
    exits 0 aclctl test - < <(aclctl export && sed -n '/^expect/I{:a;/\\$/{N;ba};p}' "$file")
    is "${OUT##*$'\n'}" "$count passed, 0 failed" "$name, exported"
done

if [[ ! -d $samples/imports ]]; then
    note "Not run: the further cases and import samples, since there is no $samples"
    done_testing
fi

store_make imports
policy <<<'grant viewer / to anyone'
for groups in "$samples"/imports/moop-groups-*.json "$samples/imports/moop-groups.json"; do
    exits 0 aclctl import moop "$samples/imports/moop-users.json" "$groups"
done
grep -E '^expect \w+ view /organisms' "$samples/cases/moop.acl" |
    grep -Ev 'ip=(127\.0\.0\.11|192\.0\.2\.25[0-5]|192\.0\.3\.[0-5])( |$)' >answers.acl
exits 0 aclctl apply answers.acl
like "$OUT" '[0-9]{3} expect lines passed' 'the imported files give the same answers'

policy <<<'grant viewer / to authenticated'
tail -n +2 "$samples/imports/lovd-passwords.tsv" | nl -w1 >hashes.tsv
exits 0 aclctl import lovd - < <(printf 'username\tpassword\n' && cut -f1,2 hashes.tsv)
server_start
expect 200 basic=maria:pw-maria GET /index.html
while IFS=$'\t' read -r user _ password verifies; do
    expect $((verifies ? 200 : 401)) "basic=$user:$password" GET /index.html
done <hashes.tsv

done_testing
