#!/bin/bash
# aclctl api, and an export of the history that is too long for one file.
. "${0%/*}/../lib/test.sh"

policy <<<$'user root\ngrant admin / to user:root\ngrant viewer /open to anyone'
token=$(aclctl token create script --user root 2>/dev/null)

exits 0 aclctl api <<END
{"path":"/list?action=view"}
{"path":"/users"}
{"path":"/me","token":"mangled"}
{"method":"POST","path":"/groups","token":"$token","body":{"group":"staff"}}
{"path":"/groups","token":"$token"}
END
is "$(jq -c '[.status, .body.items[0].group? // .body.items[0]]' <<<"$OUT" | tr -d '\n')" \
    '[200,"/open"][401,null][401,null][201,null][200,"staff"]' 'each line gets its answer, as its token allows'
exits 2 aclctl api <<<'{"path":"/me","user":"root"}'
has "$ERR" 'expected a JSON object' 'an unknown field ends it'
exits 2 aclctl api <<<'/me'

# export_file PATH: the rows of one file, without its heading.
export_file() {
    aclctl api <<<"{\"path\":\"$1\",\"token\":\"$token\"}" | jq -j .body | tail -n +2
}

seq -f 'resource /rows/%g' 50010 | policy rows
export_file '/audit.csv?within=/rows' >"$WORK/first.csv"
sequel=$(sed -n '$s|^"more at","/_acl/api/v1\([^"]*\)".*|\1|p' "$WORK/first.csv")
has "$sequel" 'within=/rows&after=' 'the last row names the rest'
export_file "$sequel" >"$WORK/second.csv"
is "$(grep -h '"resource /rows/' "$WORK"/*.csv | sort | uniq -u | wc -l)" 50010 'the two files hold each entry once'

done_testing
