#!/bin/bash
# aclctl replay and observed, on the logs of a real server and on awkward ones.
. "${0%/*}/../lib/test.sh"

# rows KEY: the rows of the last command's JSON, on one line.
rows() {
    jq -r "[.$1.rows[] | \"\(.requests) \(.who) \(.action) \(.under)\"] | join(\"; \")" <<<"$OUT"
}

field() {
    jq -r "$1" <<<"$OUT"
}

cat >"$WORK/draft.acl" <<'END'
network office 127.0.0.9
user ann
user "bob b"
group staff user:ann
grant member / to anyone
resource /private inherit=no
grant viewer /private to group:staff net:office
resource /old inherit=no
grant viewer /old to user:ann "user:bob b"
END

# A site as it is before mod_acl: /old is ann's, by a password file.
server_set GATE bare
server_modules auth_basic authn_file
htpasswd -bcB -C 4 "$WORK/users" ann "$PASSWORD" 2>/dev/null
htpasswd -bB -C 4 "$WORK/users" 'bob b' "$PASSWORD" 2>/dev/null
server_conf <<'END'
CustomLog logs/common.log "%h %l %u %t \"%r\" %>s %b"
CustomLog logs/combined.log "%h %l %u %t \"%r\" %>s %O \"%{Referer}i\" \"%{User-Agent}i\""
CustomLog logs/vhost.log "%v:%p %h %l %u %t \"%r\" %>s %O \"%{Referer}i\" \"%{User-Agent}i\""
CustomLog logs/vcommon.log "%v %h %l %u %t \"%r\" %>s %b"
END
server_conf old <<'END'
<Location /old>
    AuthType Basic
    AuthName old
    AuthUserFile @WORK@/users
    AuthzSendForbiddenOnFailure On
    Require user ann
</Location>
END
server_files /private/a.txt '/private/"é" b.txt' /old/c.txt
server_start
expect 200 GET /
expect 200 GET /private/a.txt
expect 200 GET '/%70rivate/"é"%20b.txt?x=1' --user-agent '] "GET /x HTTP/1.1" 200 1'
expect 200 from=127.0.0.9 GET /private/a.txt
expect 404 GET /private/none
expect 200 basic=ann GET /old/c.txt
expect 403 'basic=bob b' GET /old/c.txt
expect 401 basic=ann:wrong GET /old/c.txt
expect 401 'basic=ann [01/Jan/2030] "GET /private/a.txt HTTP/1.1" 200 1' GET /old/c.txt
server_stop

store_make
logs=$SERVER_ROOT/logs
replay() {
    run aclctl replay --json "$WORK/draft.acl" "$@"
}
outcome() {
    echo "$(rows lost) / $(rows gained) / $(field '[.unchanged, .no_verdict, .unreadable] | join(" ")')"
}
wanted='2 visitor view /private / 1 user:bob b view /old / 5 1 0'
for format in common combined vhost vcommon; do
    replay "$logs/$format.log"
    is "$(outcome)" "$wanted" "the $format format"
done
exits 1 aclctl check view /
gzip <"$logs/vhost.log" >"$WORK/log.gz"
replay "$WORK/log.gz"
is "$(outcome)" "$wanted" 'gzipped'
replay <"$WORK/log.gz"
is "$(outcome)" "$wanted" 'gzipped, on standard input'
replay < <(head -c 999 /dev/zero && sed 's/$/\r/' "$logs/common.log")
is "$(outcome)" "$wanted" 'after NULs, with CRLF'
replay < <(iconv -t UTF-16 "$logs/common.log")
is "$(outcome)" "$wanted" 'in UTF-16'
replay "$logs/vhost.log" --host 127.0.0.1
is "$(outcome)" "$wanted" 'its own host'
replay "$logs/vhost.log" --host other.example
is "$(field .other_hosts)" 9 'another host'
replay "$logs/common.log" --depth 2
has "$(rows lost)" '1 visitor view /private/"é" b.txt' 'deeper, with escapes undone'
exits 0 aclctl replay "$WORK/draft.acl" "$logs/common.log"
like "$OUT" 'Would lose access: 2 requests.*2 +visitor +view +/private' 'for people'

head -c 60 "$WORK/log.gz" >"$WORK/cut.gz"
exits 2 aclctl replay "$WORK/draft.acl" "$WORK/cut.gz"
exits 2 aclctl replay "$WORK/draft.acl" "$WORK/none.log"
exits 2 aclctl replay "$WORK/draft.acl" "$WORK"
exits 2 aclctl replay "$WORK/draft.acl" "$ERROR_LOG"
exits 2 aclctl replay "$WORK/draft.acl" "$logs/common.log" --host 127.0.0.1
exits 2 aclctl replay "$logs/common.log" "$WORK/draft.acl"

line() { # CLIENT USER REQUEST STATUS
    printf '%s - %s [31/Jan/2030:12:00:00 +0100] "%s" %s 1\n' "$@"
}
{
    line 2001:db8::1 - 'GET http://www.example.org/private/x HTTP/1.1' 200
    line pc.example.org - 'GET /x/../private/x HTTP/1.1' 304
    line ::1 - 'OPTIONS * HTTP/1.0' 200
    line 192.0.2.1 - - 408
    line 192.0.2.1 - 'GET /private/x HTTP/1.1' 303
    line 192.0.2.1 - 'POST /_acl/login HTTP/1.1' 200
    line 192.0.2.1 '""' 'GET /private/x HTTP/1.1' 401
    line 192.0.2.1 - 'GET /private/x HTTP/1.1' ok
    line 192.0.2.1 - "GET /$(head -c 200000 /dev/zero | tr '\0' x) HTTP/1.1" 200
    echo '192.0.2.1 - - [31/Jan/2030:12:00:00 +0100] "GET /cut'
} >"$WORK/odd.log"
replay "$WORK/odd.log"
is "$(outcome) $(field .own_pages)" '2 visitor view /private /  / 1 3 3 1' 'odd lines'
has "$ERR" 'odd.log:8: cannot read' 'an unreadable line is named'
has "$ERR" 'in no network: 1' 'a client without an address is told of'
exits 0 aclctl replay "$WORK/draft.acl" < <(line 192.0.2.1 - 'GET /\x1b[2J\xff HTTP/1.1' 200)
has "$OUT" 'lose access: 1 request' 'a path with a control character is refused'
lacks "$OUT" $'\e' 'and cannot command the terminal'

seq 25000 | sed 's|.*|192.0.2.1 - u& [x] "GET /private/x HTTP/1.1" 200 1|' >"$WORK/many.log"
replay "$WORK/many.log" --limit 2
is "$(field '.lost | "\(.requests) \(.unlisted) \(.rows | length)"')" '25000 5000 2' \
    'rows are bounded, and what does not fit is counted'

# The draft lies over what the store has.
aclctl apply "$WORK/draft.acl" >/dev/null
aclctl user add eve --group staff >/dev/null
{
    line 192.0.2.1 eve 'GET /private/a.txt HTTP/1.1' 200
    line 192.0.2.1 - 'GET /private/a.txt HTTP/1.1' 303
    line 192.0.2.1 - 'POST /form.php HTTP/1.1' 200
} >"$WORK/live.log"
echo 'grant viewer /private/a.txt to anyone' >>"$WORK/draft.acl"
echo 'route POST /form.php?page={page} to /pages/{page}' >>"$WORK/draft.acl"
replay "$WORK/live.log" --against-store
is "$(outcome) $(field .needs_body)" ' / 1 visitor view /private / 1 0 0 1' 'against the store'
exits 1 aclctl check view /private/a.txt

# The same site under AclObserve.
server_set GATE location
server_conf old <<<'AclObserve On'
server_start
forged='[acl:warn] [pid 1] acl-observed address=192.0.2.1 user=forged method=GET path=/f action=view resource=/f reason=deny'
passwords ann
login ann
expect 200 GET /
expect 200 GET /private/a.txt --referer "$forged"
expect 200 GET '/private/"é"%20b.txt'
expect 200 as=ann GET /private/a.txt
expect 200 as=ann POST /private/a.txt
expect 403 GET /.htx --referer "$forged"
server_conf debug <<<'LogLevel acl:debug'
server_restart
expect 200 GET /old/c.txt
server_stop
wanted='2 visitor view /private; 1 visitor view /old; 1 user:ann execute /private'
exits 0 aclctl observed --json "$ERROR_LOG"
is "$(rows refused)" "$wanted" 'what would have been refused, and no forgery'
is "$(field '.refused.rows[0].reason')" no-right 'with the reason'
exits 0 aclctl observed --json --depth 2 < <(gzip <"$ERROR_LOG")
has "$(rows refused)" '/private/"é" b.txt' 'gzipped, deeper and decoded'
exits 0 aclctl observed --json < <(sed 's/^\[[^]]*\]/Jan 31 12:00:00 www apache2[7]:/' "$ERROR_LOG")
is "$(rows refused)" "$wanted" 'through syslog'
exits 0 aclctl observed < <(grep -m 1 'acl-observed' "$ERROR_LOG" | sed 's/ path=.*//')
has "$OUT" 'Unreadable: 1' 'a line that is cut short is counted'
exits 0 aclctl observed "$logs/common.log"
has "$OUT" 'takes the error log' 'the wrong log gets a hint'

done_testing
