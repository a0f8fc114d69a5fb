#!/bin/bash
# Names that look like markup stay text, and long lists are paged.
. "${0%/*}/site.sh"

{
    cat <<'END'
user "<b>eve&amp;" name="<img src=x onerror=alert(1)>" email="\"><i>@example.org"
group "<u>crew" "user:<b>eve&amp;"
network "<s>net" 198.51.100.0/24
role "<em>role" view
resource "/<marquee>a b#c?d%25e" inherit=no
grant "<em>role" "/<marquee>a b#c?d%25e" to "user:<b>eve&amp;" "group:<u>crew" "net:<s>net"
END
    printf 'user %0200d\n' 0
    printf 'resource /many/row%03d\n' {1..120}
    printf 'user person%03d\n' {1..120}
} | policy more
passwords ada
browse
