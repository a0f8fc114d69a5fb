#!/bin/bash
# aclctl import svn-authz gives the answers of Subversion's own svnauthz, on
# seeded random files. SEEDS="$(seq 200)" tries more.
ACL_TEST_STORE=sqlite
. "${0%/*}/lib.sh"

store_make

pick() {
    PICKED=${*:RANDOM % $# + 1:1}
}

random_file() {
    local section count who
    pick ann bob '&boss'
    printf '[aliases]\nboss = cy\n\n[groups]\nnobody =\ndevs = ann,\n  %s\nall = @devs, cy\n' "$PICKED"
    for section in / /a /a/b one:/ one:/a one:/a/b one:/c two:/a/b; do
        ((RANDOM % 3)) || continue
        echo "[$section]"
        for ((count = RANDOM % 3 + 1; count > 0; count--)); do
            # shellcheck disable=SC2016 # Subversion's own tokens.
            pick '*' '*' ann bob '&boss' @devs @devs @all @nobody '~@nobody' '~ann' '~@devs' \
                '$anonymous' '$authenticated' '~$anonymous'
            who=$PICKED
            pick '' r r rw
            echo "$who = $PICKED"
        done
    done
}

for seed in ${SEEDS:-1 2 3}; do
    RANDOM=$seed
    random_file >authz
    exits 0 aclctl import svn-authz authz
    warnings=$ERR
    aclctl import svn-authz authz --print >printed.acl 2>/dev/null
    for repository in one two other; do
        for path in '' /a/x /a/b /c; do
            for user in '' ann bob cy stranger; do
                rights=$(svnauthz accessof authz --repository $repository --path "${path:-/}" \
                    ${user:+--username $user} 2>/dev/null)
                for right in view:r edit:w; do
                    answer=deny
                    [[ $rights != *${right#*:}* ]] || answer=allow
                    # Only those whom the file does not name may be refused more,
                    # and only with a warning.
                    if [[ $answer == deny || $warnings != *'only the users whom'* || $user == ann ]]; then
                        echo "expect $answer ${right%:*} /svn/$repository$path ${user:+user=$user}"
                    elif [[ $user == @(bob|cy) ]] && grep -q "user:$user" printed.acl; then
                        echo "expect $answer ${right%:*} /svn/$repository$path user=$user"
                    fi
                done
            done
        done
    done >answers.acl
    run aclctl apply answers.acl --dry-run
    is "$(grep -A3 failed: <<<"$OUT" | head -8)$EXIT" 0 "seed $seed: $(wc -l <answers.acl) answers"
    exits 0 aclctl test printed.acl
done

note 'What cannot be translated is named, and closed'
printf '[/]\n* = rw\n[:glob:/**/*.k?y]\n* =\n[one:/a]\nann =\n[one:/a/b]\nann = r\n' >authz
exits 0 aclctl import svn-authz authz
has "$ERR" 'authz:3: a :glob: section is not translated' 'a pattern'
has "$ERR" 'authz:5: a policy cannot let everyone read /svn/one/a except' 'an exception that ends'
denies view /svn/two/x/secret.key user=bob
allows edit /svn/two/x/secret.txt user=bob
denies view /svn/one/a user=ann
allows view /svn/one/a/b user=ann

bad() {
    printf '%b' "$2" >bad
    refused "$1" import svn-authz bad
    exits 1 svnauthz validate bad
}

bad 'bad:2: the group "x" is not defined' '[/]\n@x = r\n'
bad 'bad:4: the group "a" contains itself' '[groups]\na = @a\n[/]\n@a = r\n'
bad 'bad:2: the rights "w" are not' '[/]\nann = w\n'
bad 'bad:3: the section [/] appears twice' '[/]\n* = r\n[/]\n'
bad 'bad:1: [trunk] is neither' '[trunk]\n'
bad 'bad:1: expected a [section]' 'ann = r\n'

done_testing
