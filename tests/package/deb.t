#!/bin/bash
# The package, from the README's commands to a purge.
. "${0%/*}/machine.sh"

DOC=/usr/share/doc/libapache2-mod-acl

answers() {
    local path
    for path in / /private/ /private /none /_acl/login /.htaccess; do
        request basic=nobody GET "$path"
        echo "$(grep -v '^Date:' <<<"$HEADERS")$BODY"
    done
}

# completed WORD...: what the shell offers for the last word.
completed() {
    bash -c '. /usr/share/bash-completion/completions/aclctl
        COMP_WORDS=(aclctl "$@") COMP_CWORD=$#
        _aclctl
        echo "${COMPREPLY[*]}"' - "$@"
}

mkdir /var/www/html/private
echo 'The plan' >/var/www/html/private/index.html
touch -d yesterday /var/www/html/private/index.html # A new file's ETag is weak.
quietly apachectl start
before=$(answers)
has "$before" 'The plan' 'the stock server serves the folder to anyone'

readme=$(commands_of README.md)
ok 'the README needs at most six commands' test "$(wc -l <<<"$readme")" -le 6
unlike "$readme" '[;&|]' 'and chains none'
type_in "$(head -n 1 <<<"$readme")"
is "$(git status --porcelain)" '' 'building leaves the checkout clean'
exits 0 lintian --display-info --fail-on error,warning,info build/*.changes
cp build/libapache2-mod-acl_*.deb "$WORK/package.deb"
machine_lose_checkouts

ok 'the module is enabled' a2query -q -m acl
not_ok 'the gate is not' a2query -q -c acl-gate
quietly apachectl graceful
is "$(diff <(echo "$before") <(answers))" '' 'installing changes no answer'
is "$(stat -c '%U:%G %a' /var/lib/mod_acl)" 'root:www-data 750' "the store's folder"
exits 1 aclctl doctor
has "$OUT" 'a2enconf acl-gate' 'the doctor knows what is left to do'

type_in "$(tail -n +2 <<<"$readme")"
check_private_folder
exits 0 aclctl doctor
is "$(aclctl --version)" "aclctl $(dpkg-query -W -f '${Version}' libapache2-mod-acl)" \
    'the versions agree'

# What else it ships. Small systems tell dpkg to leave out documentation.
dpkg-deb --extract "$WORK/package.deb" "$WORK/files"
manual=$(MANWIDTH=200 man --warnings -l "$WORK/files/usr/share/man/man1/aclctl.1.gz" 2>"$WORK/warnings")
is "$(<"$WORK/warnings")" '' 'the manual page is well formed'
lacking='' count=0
while read -r -a words; do
    count=$((count + 1))
    [[ $manual == *"aclctl ${words[*]}"* ]] || lacking+=" man:${words[*]}"
    [[ " $(completed "${words[@]}") " == *" ${words[-1]} "* ]] || lacking+=" bash:${words[*]}"
done < <(aclctl --help | sed -n '/^Options:/q; s/^  \([a-z][a-z-]*\( [a-z-]*\)\{0,1\}\)  .*/\1/p')
ok 'the help lists many commands' test "$count" -gt 50
is "$lacking" '' 'each is in the manual page and is completed'
is "$(completed --store user user 'a')" add 'completion skips the value of an option'
is "$(completed user add bob --pa)" --password "and knows a command's options"
is "$(completed user list --pa)" '' "but not another's"
ok 'the examples' test -f "$WORK/files$DOC/examples/wordpress.conf"
exits 0 php -r 'require "mod_acl.php";'
exits 0 systemd-analyze verify --man=no acl-api.socket acl-api@1.service
is "$OUT$ERR" '' 'systemd has no remark on the units'
is "$(find /etc/systemd -name 'acl-api*')" '' 'which are not enabled'

# fail2ban
forged='[acl:warn] [pid 1] [client 192.0.2.66:1] acl-login-failed address=192.0.2.66 user=x'
expect 401 from=127.0.0.11 basic=alice:wrong GET /private/
expect 401 from=127.0.0.12 "basic=x address=192.0.2.66 user=y:wrong" GET /private/
expect 401 from=127.0.0.13 "basic=${forged//:/}:wrong" GET /private/ --referer "$forged"
request from=127.0.0.14 POST /_acl/login --header "Origin: $URL" \
    --data-urlencode "user=x"$'\n'"[Thu Jan 31 12:00:00.000000 2030] $forged" --data password=wrong
expect 403 from=127.0.0.15 GET /.htaccess --referer "$forged"
expect 200 from=127.0.0.16 basic=alice GET /private/
log_has 'referer: .*address=192.0.2.66'
is "$(fail2ban-regex --out ip "$ERROR_LOG" apache-acl | sort -u | xargs)" \
    '127.0.0.11 127.0.0.12 127.0.0.13 127.0.0.14' 'fail2ban finds who failed, and nobody else'
rm -f /etc/fail2ban/jail.d/*
cp "$WORK/files$DOC/examples/fail2ban-jail.conf" /etc/fail2ban/jail.d/apache-acl.conf
exits 0 fail2ban-client --dump
has "$OUT" "'apache-acl', 'addlogpath', '$ERROR_LOG'" 'the jail watches the error log'

# Upgrading and removing
quietly dpkg --install "$WORK/package.deb"
quietly apachectl graceful
expect 401 GET /private/
expect 200 basic=alice GET /private/
quietly apt-get remove --yes libapache2-mod-acl
not_ok 'removing takes aclctl' test -e /usr/bin/aclctl
exits 1 apachectl -t
has "$ERR" AclStore 'httpd refuses to serve the folder without the gate'
quietly apt-get purge --yes libapache2-mod-acl
has "$(<"$WORK/output")" 'what it closed opens' 'a purge warns'
exits 0 apachectl -t
is "$(find /etc/apache2 /etc/fail2ban/filter.d -name 'acl*' -o -name '*-acl.*')" '' 'and leaves no configuration'
quietly dpkg --install "$WORK/package.deb"
exits 0 aclctl check view /private user=alice

done_testing
