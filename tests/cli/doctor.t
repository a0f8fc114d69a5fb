#!/bin/bash
# aclctl doctor: each finding beside the clean case, and its fix where it can be run.
# shellcheck disable=SC2016 # httpd expands its own variables.
ACL_TEST_STORE=sqlite
. "${0%/*}/../lib/test.sh"

CONF=$SERVER_ROOT/conf/httpd.conf

# finds CHECKS DESCRIPTION [OPTION...]: exactly these findings.
finds() {
    server_write_conf
    run aclctl doctor --json --config "$CONF" "${@:3}"
    is "$(jq -r '[.findings[].check] | join(" ")' <<<"$OUT")" "$1" "$2"
}

finding() {
    jq -r ".findings[0].$1" <<<"$OUT"
}

# with CHECKS DESCRIPTION <CONFIGURATION
with() {
    server_conf case
    finds "$@"
    server_conf case </dev/null
}

base='user ann
user bob
group staff user:bob
grant admin / to user:ann'

store_make "it's"
server_conf mandatory <<<'AclMandatory On'
finds 'nothing-granted no-admin' 'a new store'
is "$EXIT" 0 'warnings alone are no failure'
policy <<<"$base"
passwords ann
finds '' 'a sound setup'
exits 0 aclctl doctor --config "$CONF"
has "$OUT" '0 errors, 0 warnings' 'is said to be so'
APACHE_CONFDIR=$SERVER_ROOT/conf exits 0 aclctl doctor
has "$OUT" "$CONF" 'the configuration is found as apachectl finds it'
APACHE_CONFDIR=$WORK/none exits 0 aclctl doctor
has "$OUT" 'was not found' 'without one, the store is still checked'
exits 2 aclctl doctor --config "$WORK/none"

# The policy
aclctl user disable ann >/dev/null
finds no-admin 'the only admin is disabled'
aclctl user enable ann >/dev/null
policy old <<<"user old password=$(openssl passwd -apr1 "$PASSWORD")"
finds weak-hashes 'an MD5 hash'
has "$(finding problem)" ': old.' 'names its user, and no other'
passwords old
finds '' 'a new password mends it'

# The configuration
server_set GATE bare
server_conf mandatory </dev/null
finds 'module-not-loaded no-aclstore' 'no module'
exits 1 aclctl doctor --config "$CONF"
has "$OUT" 'Fix: Run "a2enmod acl"' 'the fix is said'
server_set GATE ungated
finds no-require 'no Require acl'
with no-require 'Require acl under a condition that fails' <<'END'
<IfModule !mod_acl.c>
    <Location />
        Require acl
    </Location>
</IfModule>
END
mkdir "$WORK/in cluded"
printf '<Location "/">\r\n  require \\\r\n  ${WHAT}\r\n</Location>\r\n' >"$WORK/in cluded/a.conf"
server_conf gate <<'END'
Define WHAT acl
<IfDefine WHAT>
    Include "@WORK@/in cluded/*.conf"
    IncludeOptional absent.conf
</IfDefine>
END
finds not-mandatory 'Require acl by Include, Define and a continued line'
ok 'httpd accepts that too' server_check
server_conf mandatory <<<'AclMandatory On'
with config-unread 'a missing Include' <<<'Include absent.conf'
with config-unread 'an Include of itself' <<<'Include conf/httpd.conf'
with other-store 'AclStore names another file' <<<'AclStore /var/lib/mod_acl/other.db'
with other-store 'or a database' <<<'AclStore postgresql://acl:hunter2@127.0.0.1/site'
lacks "$OUT" hunter2 'whose password is not shown'
ln -s "${ACL_STORE%/*}" "$SERVER_ROOT/link"
with '' 'another way to the same file' <<<'AclStore link/site.db'
with store-served 'a store under an Alias' <<<'Alias /files @WORK@/stores'
with store-served 'and under a linked document root' <<<'DocumentRoot link'
with observing 'AclObserve' <<<'AclObserve On'
with cache-before-gate 'mod_cache' <<<'CacheEnable disk /'
with '' 'mod_cache behind the gate' <<<$'CacheEnable disk /\nCacheQuickHandler Off'
# twin CHECKS LINE DESCRIPTION: the store is one host's, and another has LINE.
twin() {
    local store=$ACL_STORE
    ACL_STORE='' with "$1" "$3" --store "$store" <<END
<VirtualHost *:443>
    AclStore "$store"
</VirtualHost>
<VirtualHost *:80>
    $2
</VirtualHost>
END
}
twin ungated-twin '' 'a second host serves the same folder'
twin '' 'Redirect / https://www.example.org/' 'it only redirects'
twin '' 'DocumentRoot /var/empty' 'it serves another folder'

# Front controllers, with the server's own answers
server_files /index.php /blog/index.php
server_modules rewrite
server_conf front <<<'FallbackResource /index.php'
policy <<<"$base"$'\ngrant viewer /news to anyone'
finds front-controller 'a page is open, and its front controller is not'
has "$(finding problem)" 'anyone GET /news' 'who is locked out of what'
server_start
expect 401 GET /news
aclctl grant viewer /index.php to anyone >/dev/null
finds '' 'the fix'
expect 200 GET /news
aclctl grant member /staff to group:staff >/dev/null
finds front-controller 'it is closed to a POST'
aclctl grant member /index.php to group:staff >/dev/null
finds '' 'and opened'
server_stop
aclctl revoke viewer /index.php from anyone >/dev/null
server_conf front </dev/null
finds '' 'no front controller'
server_file /.htaccess 'RewriteRule ^(.*)$ index.php?q=$1 [L]'
finds front-controller 'one in .htaccess'
rm "$DOCROOT/.htaccess"
blog=$'<Directory @DOCROOT@/blog>\nRewriteRule . index.php\n</Directory>'
with '' 'one for another folder' <<<"$blog"
aclctl grant viewer /blog/2030 to anyone >/dev/null
with front-controller 'where a page is open' <<<"$blog"

# The store's files. Root can take from the server's group; others, from themselves.
mended() {
    if ((EUID == 0)); then bash -c "$(finding fix)"; else chmod -R u+rwX "$WORK/stores"; fi
    finds '' 'its fix works'
}
who=g
((EUID == 0)) || who=u
chmod "$who-w" "$ACL_STORE"-state*
finds state-read-only 'sessions cannot be written'
mended
chmod "$who-w" "$ACL_STORE"
finds '' 'a read-only policy'
server_conf case <<<'AclConsole On'
finds policy-read-only 'with the console'
mended
for closed in "$ACL_STORE" "${ACL_STORE%/*}"; do
    chmod "$who-rwx" "$closed"
    server_write_conf
    exits 1 aclctl doctor --json --config "$CONF"
    like "$(finding check)" 'store-(unreadable|unusable)' "${closed##*/} is closed"
    mended
done
chmod o+r "$ACL_STORE"
finds store-public 'everyone can read the store'
bash -c "$(finding fix)"
rm "$ACL_STORE-state-shm"
chmod "$who-w" "${ACL_STORE%/*}"
finds store-incomplete 'a file is missing'
chmod u+w "${ACL_STORE%/*}"
aclctl verify >/dev/null
finds '' 'aclctl verify makes it'
finds 'other-store store-missing' 'no store' --store "$WORK/none.db"
not_ok 'and none is made' test -e "$WORK/none.db"
echo garbage >"$ACL_STORE"
: >"$ACL_STORE-wal"
finds store-unusable 'a damaged store'

done_testing
