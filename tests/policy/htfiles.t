#!/bin/bash
# aclctl import htpasswd, htgroup and lovd, down to logging in at a server.
. "${0%/*}/lib.sh"

policy <<<'grant viewer / to authenticated'
server_start

{
    echo '# The staff'
    htpasswd -nbB -C 4 bea 'pw bea'
    htpasswd -nbm Mo 'pw mo' | sed '1s/$/:a comment/'
    htpasswd -nbs sha 'pw sha'
    htpasswd -nbs sha 'second line'
    htpasswd -nbs locked 'pw locked' | sed 's/:/:!/'
} >users
exits 0 aclctl import htpasswd users
has "$ERR" 'users:8: "sha" is listed again' 'a repeated user is reported'
same_when_resaved users import htpasswd
expect 200 'basic=bea:pw bea' GET /index.html
expect 200 'basic=Mo:pw mo' GET /index.html
expect 401 'basic=sha:second line' GET /index.html
expect 200 'basic=sha:pw sha' GET /index.html
expect 401 'basic=locked:pw locked' GET /index.html

passwords bea
sed -i '/^Mo:/d' users
exits 0 aclctl import htpasswd users --json
is "$(out_json '[.source, .removed]')" '["htpasswd:users",1]' 'a second run withdraws'
expect 401 'basic=Mo:pw mo' GET /index.html
expect 200 "basic=bea:$PASSWORD" GET /index.html
expect 401 'basic=bea:pw bea' GET /index.html

htpasswd -nbs Kim a >bad
htpasswd -nbs kim b >>bad
refused 'bad:3: the user names "Kim" (line 1) and "kim" differ only in letter case' \
    import htpasswd bad
htpasswd -nbs BEA a >bad
refused 'bad:1: "BEA" and the account "bea"' import htpasswd bad
echo 'kim:plain secret' >bad
refused 'bad:1: the password is not a hash' import htpasswd bad
lacks "$ERR" 'secret' 'what may be a password is not repeated'
echo 'kim:' >bad
refused 'has no password hash' import htpasswd bad
echo 'kim' >bad
refused 'bad:1: the line has no colon' import htpasswd bad

note 'Groups'
cat >groups <<'END'
# Who does what
Staff: bea	sha "van Dam" 'o\'neil'
empty:
Staff : LAB\kim
END
exits 0 aclctl import htgroup groups
is "$(exported --source htgroup:groups)" \
    'group empty
group Staff user:bea "user:lab\\kim" user:o'"'"'neil user:sha "user:van dam"' \
    'groups are read as httpd reads them'
same_when_resaved groups import htgroup
printf 'long: bea \\\n sha\nnext: bea,sha\n' >continued
exits 0 aclctl import htgroup continued --dry-run
has "$OUT" '+ group long user:sha' 'a line may be continued'
has "$ERR" 'continued:3: "bea,sha" is taken as one' 'commas are reported'
echo 'admins: Bea' >bad
refused '"Bea" and the account "bea"' import htgroup bad
echo 'admins: "bea' >bad
refused 'bad:1: a quote is not closed' import htgroup bad

note 'LOVD3'
sha1=$(printf 'pw ann:0badcafe' | sha1sum)
md5=$(printf 'pw old' | md5sum)
salted=${sha1:0:32}:0badcafe:${sha1:32:8}
tr '|' '\t' >lovd.tsv <<END
id|name|email|username|password|saved_work|level|allowed_ip|login_attempts
00000|LOVD||||NULL|0||9
00001|Ann Ó|a@example.org\\r\\nb@example.org|ann|$salted|a:1:{s:1:"x";}|9.0|*|0.0
00002|Old|o@example.org|old|${md5:0:32}|NULL|1|127.1.0-5.*; 127.2,127.3.0.1|2
00003|Out|x@example.org|out|$salted|NULL|1||3
END
exits 0 aclctl import lovd lovd.tsv
same_when_resaved lovd.tsv import lovd
has "$(exported)" 'user ann name="Ann Ó" email=a@example.org ' 'the profile comes along'
has "$(exported)" $'group lovd-admins user:ann\ngroup lovd-managers\n' 'levels are groups'
expect 200 'basic=ann:pw ann' GET /index.html
expect 401 'basic=ann:PW ANN' GET /index.html
expect 200 'basic=old:pw old' from=127.1.5.9 GET /index.html
expect 200 'basic=old:pw old' from=127.2.9.9 GET /index.html
expect 401 'basic=old:pw old' from=127.1.6.9 GET /index.html
expect 401 'basic=out:pw ann' GET /index.html
policy sharing <<'END'
grant owner /shared to user:out
colleague out editor to user:old
END
exits 0 aclctl check edit /shared user=old ip=127.2.0.1
exits 1 aclctl check edit /shared user=out
refused 'must name the columns username and password' import lovd groups

done_testing
