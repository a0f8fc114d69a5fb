#!/bin/bash
# aclctl doctor finds the features of a site that undo what the policy says.
ACL_TEST_STORE=sqlite
. "${0%/*}/../lib/test.sh"

policy <<'END'
user ann
network office 192.0.2.0/24
grant admin / to user:ann
grant member / to anyone
resource /members inherit=no
route /row.php?id={id} to /rows/{id}
END
server_files /members/a.txt /open/a.txt /row.php
PHP=$SERVER_ROOT/../php/8.2/fpm
mkdir -p "$PHP/pool.d"
cp "$(compgen -G '/etc/php/*/fpm/php.ini' | tail -n 1)" "$PHP"

# finds CHECKS DESCRIPTION <CONFIGURATION: exactly these findings. The one about /tmp aside.
finds() {
    server_conf case
    server_write_conf
    run aclctl doctor --json --config "$SERVER_ROOT/conf/httpd.conf"
    is "$(jq -r '[.findings[].check] - ["store-temporary"] | join(" ")' <<<"$OUT")" "$1" "$2"
}
finds '' "Debian's php.ini" </dev/null

note 'names that differ only in letter case'
printf 'jo:x\n#JO:x\nann:x\nann:y\n\xe9ric:x\n' >"$WORK/users"
finds '' 'a comment, a repeated name and Latin-1' <<<'AuthUserFile "@WORK@/users"'
printf 'Ann:x\r\n' >"$WORK/others"
finds same-user 'in two files' <<<$'AuthUserFile "@WORK@/users"\nAuthUserFile "@WORK@/others"'
echo JO:x >>"$WORK/users"
finds same-user 'in one file' <<<'AuthUserFile "@WORK@/users"'
has "$OUT" "\\\"jo\\\" ($WORK/users:1) and \\\"JO\\\" ($WORK/users:6)" 'both are named'
server_file /open/.htaccess "AuthUserFile $WORK/users"
finds same-user 'in a .htaccess file' </dev/null
rm "$DOCROOT/open/.htaccess"
finds config-unread 'a missing file' <<<'AuthUserFile "@WORK@/missing"'

note 'symbolic links'
ln -s ../open/a.txt "$DOCROOT/members/open.txt"
ln -s a.txt "$DOCROOT/open/b.txt"
ln -s nowhere "$DOCROOT/open/broken"
finds '' 'links that open nothing' </dev/null
ln -s ../members "$DOCROOT/open/latest"
finds link-to-closed 'a link into a closed folder' </dev/null
policy closing <<<'resource /open/latest inherit=no'
finds '' 'which is closed too' </dev/null

note 'PHP'
finds php-settings 'AclBodyLimit above post_max_size' <<<'AclBodyLimit 64M'
echo 'php_admin_value[post_max_size] = 64M ; uploads' >"$PHP/pool.d/www.conf"
finds '' 'which a pool raises' <<<'AclBodyLimit 64M'
echo 'php_value[post_max_size] = "2m"' >"$PHP/pool.d/www.conf"
finds php-settings 'post_max_size below its default' </dev/null
finds '' 'with AclBodyLimit to match' <<<'AclBodyLimit 2M'
printf 'php_value[max_input_vars] = 100\nphp_flag[mbstring.encoding_translation] = On\n' >"$PHP/pool.d/www.conf"
finds 'php-settings php-settings' 'max_input_vars and encoding_translation' </dev/null
rm "$PHP/pool.d/www.conf"
finds php-settings "in httpd's configuration" <<<'php_value max_input_vars 999'

note 'other modules'
finds '' 'a proxy outside the networks' <<<'RemoteIPInternalProxy 198.51.100.0/24 proxy.example'
finds proxy-in-network 'a proxy inside one' <<<'RemoteIPInternalProxy 198.51.100.1 192.0.2.7'
finds proxy-in-network 'a range of proxies around one' <<<'RemoteIPTrustedProxy 192.0.0.0/16'
finds names-revealed mod_speling <<<'CheckSpelling On'

done_testing
