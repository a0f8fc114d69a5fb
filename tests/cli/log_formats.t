#!/bin/bash
# replay reads a log in the site's own LogFormat, and misreads no other.
# variants: event-bare
. "${0%/*}/../lib/test.sh"

formats=(
    '%h (%{X-Forwarded-For}i) %l %u %t \"%r\" %>s %b'
    '%{X-Forwarded-For}i %a %u %{%d %b %Y %T}t \"%r\" %s %>s %D'
    '%t\t%v:%p\t%a\t%u\t%m\t%U%q\t%>s\t\"%{User-Agent}i\"'
    '{\"ip\": \"%a\", \"user\": \"%u\", \"line\": \"%r\", \"status\": %>s}'
)
server_modules auth_basic authn_file authz_user
htpasswd -cb "$WORK/users" 'Jo Mo' secret 2>/dev/null
server_files '/private/a b%.txt'
{
    for i in "${!formats[@]}"; do
        echo "LogFormat \"${formats[i]}\" own$i"
        echo "CustomLog @SERVER_ROOT@/logs/own$i.log own$i"
    done
    printf '%s\n' '<Location /private>' 'AuthType Basic' 'AuthName x' \
        'AuthUserFile @WORK@/users' 'Require valid-user' '</Location>'
} | server_conf
server_start
expect 200 'basic=Jo Mo:secret' GET '/private/a%20b%25.txt?x=1' \
    -H 'X-Forwarded-For: 192.0.2.7, 192.0.2.8' -A 'a "b" c'
server_stop

store_make
echo 'grant viewer /public to anyone' >"$WORK/draft.acl"
config=$(find "$SERVER_ROOT" -name httpd.conf)

# loses DESCRIPTION ARGUMENT...: replay finds the one request above.
loses() {
    run aclctl replay --json "$WORK/draft.acl" "${@:2}"
    is "$(jq -c '.lost.rows | map([.who, .example, .client])' <<<"$OUT")" \
        '[["user:jo mo","/private/a b%25.txt","127.0.0.1"]]' "$1"
}

mkdir "$WORK/no-httpd"
export APACHE_CONFDIR=$WORK/no-httpd
for i in "${!formats[@]}"; do
    log=$SERVER_ROOT/logs/own$i.log
    loses "${formats[i]}" "$log" --log-format "${formats[i]}"
    loses '... by its nickname' "$log" --config "$config" --log-format "own$i"
    loses '... found in the configuration' "$log" --config "$config"
    exits 2 aclctl replay "$WORK/draft.acl" "$log"
    has "$ERR" '--log-format' '... and unreadable without either'
done

for head in '10.0.0.1 (192.0.2.7) - -' '10.0.0.1 - - -' '192.0.2.7, 10.0.0.1 - -' '10.0.0.1 - bob -'; do
    exits 2 aclctl replay "$WORK/draft.acl" <<<"$head [x] \"GET /private HTTP/1.1\" 200 1"
done
exits 2 aclctl replay "$WORK/draft.acl" "$log" --log-format '%h %{Referer}i'
has "$ERR" 'nor a format with %r' 'a format without a request is refused'

done_testing
