#!/bin/bash
# Files that can be read in two ways are read rightly, or refused by line.
ACL_TEST_STORE=sqlite
. "${0%/*}/lib.sh"

store_make

# reads STATEMENTS TABLE [OPTION...]: the table that printf makes of TABLE
# states exactly STATEMENTS.
reads() {
    printf '%b' "$2" >table.csv
    exits 0 aclctl import csv table.csv "${@:3}"
    is "$(exported --source csv:table.csv)" "$1" "$2"
}

bad() {
    printf '%b' "$2" >bad.csv
    refused "$1" import csv bad.csv "${@:3}"
}

note 'Separators'
jm='user jm name="Jo Mo"'
for separator in ',' ';' '\t' '|'; do
    reads "$jm" "user${separator}name\njm${separator}Jo Mo\n"
done
reads 'user "van Dam"' 'username\nvan Dam\n'
reads 'user cn=al,dc=org' 'user\n"cn=al,dc=org"\n'
bad 'bad.csv:2: "jm;Jo Mo" seems to be several cells' 'user,name\njm;Jo Mo\n'
bad 'bad.csv:2: "jm|Jo" seems to be several cells' 'user\njm|Jo\n'
bad 'bad.csv:3: "jm    Jo Mo" may be one cell or several' \
    'user  name\n----  -----\njm    Jo Mo\n'
bad 'no line near the top is a header' 'user:name\njm:Jo Mo\n'

note 'Rules and footers'
reads "$jm" ' user | name \n------+-------\n jm   | Jo Mo\n(1 row)\n\n'
has "$ERR" 'table.csv:4: skipped "(1 row)"' 'the footer gets a note'
rule='+------+-------+\n'
reads "$jm" "$rule| user | name  |\n$rule| jm   | Jo Mo |\n${rule}1 row in set (0.00 sec)\n"
reads "$jm" '| user | name |\n|:--|--:|\n| jm | Jo Mo |\n'
reads 'user jm' ' user \n------\n jm\n(1 Zeile)\n'
for footer in 'Total: 1' 'Total,1' '"Total: 1",""' 'Grand Total,' 'Summe,1' '1 record'; do
    reads "$jm" "user,name\njm,Jo Mo\n$footer\n"
done
reads $'user row\nuser total name="Toni Tal"' 'user,name\ntotal,Toni Tal\nrow,\n'
bad 'bad.csv:3: "Exported by HR" seems to be a remark' 'user,name\njm,Jo\nExported by HR\n'
bad 'bad.csv:3: "Page 1 of 1" seems to be a remark' 'user,name\njm,Jo\nPage 1 of 1,\n'
reads $'user jm\nuser "van Dam"' 'user\njm\n"van Dam"\n'

note 'Lists in a cell'
bad 'bad.csv:2: "Sales, EMEA" may be one group or several' 'user,group\njm,"Sales, EMEA"\n'
bad '"R&D; Europe" may be one group' 'group,member\nR&D; Europe,jm\n'
bad 'unclear which groups' 'user,groups\njm,"Sales, EMEA; Ops"\n'
bad 'unclear which groups' 'user,groups\njm,"cn=ops,dc=org"\n'
bad '"al, bo" may be one name or several' 'group,member\nops,"al, bo"\n'
bad 'may be one name or several' 'role,path,subject\nviewer,/,user:al;user:bo\n'
reads $'group a user:jm\ngroup b user:jm' 'user,groups\njm,"a, b"\n'
reads 'user jm name=Jo' 'user,name,group\njm,Jo,NULL\n'

note 'Dates'
until='user jm until=2032-01-01T00:00:00Z'
reads "$until" 'user,until\njm,31-Dec-31\n'
reads "$until" 'user,until\njm,12/31/31\n' --dates mdy
bad 'is ambiguous' 'user,until\njm,12/31/31\n'
bad 'century is unclear' 'user,until\njm,31-Dec-99\n'

note 'Code pages'
bad '--encoding windows-1252' 'user,name\njm,Ren\xe9e \x80\n'
reads 'user jm name="Renée €"' 'user,name\njm,Ren\xe9e \x80\n' --encoding cp1252
reads 'user jm name="Renée €"' 'user,name\njm,Renée €\n' --encoding cp1252
bad 'knows no encoding klingon' 'user\njm\n' --encoding klingon
bad 'bad.csv:2: the file was read as cp1252' 'user\nj\x81\n' --encoding cp1252
printf 'grant viewer /Vertr\xe4ge to anyone\nexpect allow view /Vertr\xe4ge\n' >latin.acl
exits 0 aclctl test latin.acl --encoding latin1
exits 0 aclctl apply latin.acl --encoding latin1
allows view /Verträge

note "httpd's address ranges"
policy <<'END'
network short 10.1 172.16.5.
network masked 10.2.0.0/255.255.0.0
grant viewer /ranges to net:short net:masked
END
for address in 10.1.0.0 10.1.255.255 172.16.5.9 10.2.200.1; do
    allows view /ranges ip=$address
done
for address in 10.0.255.255 10.10.0.1 172.16.50.1 10.3.0.0; do
    denies view /ranges ip=$address
done

note 'A feed that has lost its rows'
seq 10 | sed 's|.*|grant viewer /feed/& to anyone|' >feed.acl
exits 0 aclctl apply feed.acl --source db --max-removed 0
refused 'would remove 10 of the 10 statements of the source "db"' \
    apply /dev/null --source db --max-removed 50%
sed -i 1,2d feed.acl
refused 'more than --max-removed 1,' apply feed.acl --source db --max-removed 1
refused 'more than --max-removed 19%' apply feed.acl --source db --max-removed 19% --dry-run
refused 'is a whole number' apply feed.acl --source db --max-removed 5x
refused 'is a whole number' apply feed.acl --source db --max-removed 101%
exits 0 aclctl apply feed.acl --source db --max-removed 20%
denies view /feed/1
sed -i 1,2d feed.acl
refused '2 of the 8 statements' apply feed.acl --source db --max-removed 20%
exits 0 aclctl apply feed.acl --source db --max-removed 2
bad 'more than --max-removed 0' 'user\n' --source csv:table.csv --max-removed 0
reads '' 'user\n'
reads '' ' user | name \n------+------\n(0 rows)\n'

done_testing
