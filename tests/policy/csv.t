#!/bin/bash
# aclctl import csv.
. "${0%/*}/lib.sh"

policy <<'END'
status "in review"
network lab 10.0.0.0/8
END

cat >users.csv <<'END'
User name,Full name,E-mail,Groups,Disabled,Valid until,Notes
Ada,"Lovelace, Ada ""A""",ada@example.org,lab; night shift,FALSE,,
bo,"Bo
  Ødegård",,lab,TRUE,2099-01-31,left
END
cat >members.csv <<'END'
group,member
all,group:lab
all,cy
nobody,
END
cat >resources.csv <<'END'
path,type,status,part-of,inherit
/my data/1,sample,in review,/studies/a b; /studies/c,no
END
cat >grants.csv <<'END'
role,path,subject,from,until,net,mfa
viewer,/studies/c,group:all,,,,
editor,/studies/c,user:ada,2030-01-01,2030-01-31,lab,yes
viewer,/open,anyone
END
for table in users members resources grants; do
    exits 0 aclctl import csv $table.csv
    same_when_resaved $table.csv import csv
done
is "$(exported)" 'status "in review"
network lab 10.0.0.0/8
user Ada name="Lovelace, Ada \"A\"" email=ada@example.org disabled=no
user bo name="Bo Ødegård" until=2099-02-01T00:00:00Z disabled=yes
group all group:lab user:cy
group lab user:ada user:bo
group "night shift" user:ada
group nobody
resource "/my data/1" type=sample status="in review" inherit=no part-of="/studies/a b"
resource "/my data/1" part-of=/studies/c
grant viewer /open to anyone
grant viewer /studies/c to group:all
grant editor /studies/c to user:ada net=lab mfa=yes from=2030-01-01T00:00:00Z until=2030-02-01T00:00:00Z' \
    'the four kinds of table'
allows view '/my data/1' user=ada
denies view '/my data/1' user=bo

# same DESCRIPTION [OPTION...] <TEXT: TEXT says what grants.csv says.
same() {
    run aclctl import csv - --source csv:grants.csv --dry-run "${@:2}"
    has "$OUT$ERR" ': no change' "$1"
}

same semicolons < <(tr , ';' <grants.csv)
same tabs < <(tr , '\t' <grants.csv)
same 'blanks around cells' < <(sed 's/,/ , /g' grants.csv)
same 'every cell quoted' < <(sed 's/[^,]*/"&"/g' grants.csv)
same 'an upper-case header' < <(sed '1s/.*/\U&/' grants.csv)
same 'titles, empty rows and a repeated header' < <(
    printf 'sep=,\nAccess, as of "May,,\n,,,\n'
    cat grants.csv - grants.csv <<<',,,,,,'
)
same 'a title that is one heading' < <(cat - grants.csv <<<'Path')
same 'a comment, and a note that looks like one' < <(
    sed '1s/^/note,/; 2,$s/^/#7,/; $a # the end' grants.csv
)
same 'numbered rows' < <(sed '1s/^/,/; 2,$s/^/7,/' grants.csv)
same 'a long note over two lines' < <(
    sed "1s/$/,note/; 2s/$/,\"$(printf '%099999d' 0)\\nmore\"/" grants.csv
)
same 'other headings and spellings' <<'END'
Group,User,To,Resource,Role,Start date,End date,Network,MFA
all,,,/studies/c,viewer,NULL,NULL,,0
,ada,,/studies/c,editor,2030/1/1,31 Jan 2030,lab,1
,,anyone,/open,viewer
END

sed 's|2030-01-01|01/01/2030|; s|2030-01-31|31/01/2030|' grants.csv >dmy.csv
refused 'dmy.csv:3: from: "01/01/2030" is ambiguous' import csv dmy.csv
same '--dates dmy' --dates dmy <dmy.csv
refused 'until: "31/01/2030" is no date in the order' import csv dmy.csv --dates mdy
refused '--dates is dmy or mdy' import csv dmy.csv --dates ymd

sed '1s/$/,Leaves on/' grants.csv >more.csv
refused 'more.csv:1: unknown column "Leaves on"' import csv more.csv
same '--ignore-column' --ignore-column 'leaves on' <more.csv

# bad MESSAGE FORMAT: refuses the table that printf makes of FORMAT.
bad() {
    printf '%b' "$2" >bad.csv
    refused "$1" import csv bad.csv
}

bad 'bad.csv: no line near the top is a header' 'a,b\n1,2\n'
bad 'no line near the top is a header' ''
bad 'the columns "user" and "login" mean the same' 'user,login\n'
bad 'bad.csv:2: cell 3 has no heading' 'user,name\nal,Smith, Al\n'
bad 'bad.csv:2: a quote is not closed' 'user,name\nal,"Al\nbo,Bo\n'
bad 'bad.csv:2: a quote stands inside a cell' 'user,name\nal,"Al" B\n'
bad 'bad.csv:4: the row has no user' 'user,note\nal,"a\nb"\n,c\n'
bad 'bad.csv:2: the byte 0xE9' 'user\nren\xe9\n'
bad '"Al" (line 2) and "al" differ only in letter case' 'user\nAl\nal\n'
bad '"x" (line 2) and "X" differ only' 'group,user\nx,al\nX,bo\n'
bad '"ADA" and the account "Ada"' 'user\nADA\n'
bad 'bad.csv:3: unknown role "veiwer"' 'role,path,user\nviewer,/,a\nveiwer,/,b\n'
bad 'exactly one of subject, user and group' 'role,path,user,group\nviewer,/,a,lab\n'
bad 'the row has no path' 'role,path,user\nviewer,,a\n'
bad 'needs a role' 'path,user\n/a,al\n'
bad 'memberships has no column "until"' 'group,member,until\nlab,al,2030-01-01\n'
bad 'memberships has no column "until"' 'group,user,until\nlab,al,2030-01-01\n'
bad 'expected yes or no' 'user,disabled\nal,maybe\n'

note 'A feed that drops a row'
sed -i /group:all/d grants.csv
exits 0 aclctl import csv grants.csv
has "$OUT" 'Applied csv:grants.csv: 1 closed.' 'its grant is closed'
denies view /studies/c user=cy

note 'A table pasted from a document'
cat >pasted.csv <<'END'
```csv
user,Remarks
zed,starts in May
```
END
exits 0 aclctl import csv pasted.csv
is "$(exported --source csv:pasted.csv)" 'user zed' 'fence and remarks are left out'

done_testing
