#!/bin/bash
# aclctl api, and an export of the history that is too long for one file.
. "${0%/*}/../lib/test.sh"

policy <<<$'user root\ngrant admin / to user:root\ngrant viewer /open to anyone'
token=$(aclctl token create script --user root 2>/dev/null)

exits 0 aclctl api <<END
{"path":"/list?action=view"}
{"path":"/users"}
{"path":"/me","token":"mangled"}
{"method":"POST","path":"/grants","token":"$token","body":{"resource":"/a","subject":"user:bob","role":"viewer"}}
{"path":"/grants?resource=/a","token":"$token"}
END
is "$(jq -c '[.status, .body.items[0].subject? // .body.items[0]]' <<<"$OUT" | tr -d '\n')" \
    '[200,"/open"][401,null][401,null][201,null][200,"user:bob"]' 'each line gets its answer, as its token allows'
exits 2 aclctl api <<<'{"path":"/me","user":"root"}'
has "$ERR" 'expected a JSON object' 'an unknown field ends it'
exits 2 aclctl api <<<'/me'
head -c 3000000 /dev/zero | tr '\0' ' ' >"$WORK/long"
exits 2 aclctl api <"$WORK/long"
has "$ERR" 'longer than' 'so does an endless line'

# export_file PATH: the rows of one file, without its heading.
export_file() {
    aclctl api <<<"{\"path\":\"$1\",\"token\":\"$token\"}" | jq -j .body | tail -n +2
}

seq -f 'resource /rows/%g' 2010 | policy rows
export_file '/audit.csv?within=/rows&limit=1500' >"$WORK/first.csv"
sequel=$(sed -n '$s|^"more at","/_acl/api/v1\([^"]*\)".*|\1|p' "$WORK/first.csv")
has "$sequel" 'within=/rows&limit=1500&after=' 'the last row names the rest'
export_file "$sequel" >"$WORK/second.csv"
is "$(grep -h '"resource /rows/' "$WORK"/*.csv | sort | uniq -u | wc -l)" 2010 'the two files hold each entry once'

done_testing
