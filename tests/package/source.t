#!/bin/bash
# make install from a clone, and then docs/getting-started.md as it is written.
. "${0%/*}/machine.sh"

STAGE=$WORK/stage

staged() {
    find "$STAGE" -type f -printf '/%P\n' | sort
}

quietly make -j2 install DESTDIR="$STAGE" PREFIX=/opt/acl
for file in /opt/acl/{bin/aclctl,share/man/man1/aclctl.1,share/php/mod_acl.php} \
    /usr/lib/apache2/modules/mod_acl.so /etc/apache2/mods-available/acl.load; do
    ok "$file is staged" test -f "$STAGE$file"
    not_ok 'and not installed' test -e "$file"
done
lacks "$(<"$STAGE/etc/apache2/mods-available/acl.load")" "$STAGE" 'DESTDIR is not recorded'
echo '# Edited' >>"$STAGE/etc/apache2/mods-available/acl.conf"
quietly make install DESTDIR="$STAGE" PREFIX=/opt/acl
ok 'installing again keeps an edit' grep -q Edited "$STAGE/etc/apache2/mods-available/acl.conf"
quietly make uninstall DESTDIR="$STAGE" PREFIX=/opt/acl
is "$(staged)" /etc/apache2/mods-available/acl.conf 'uninstalling leaves only that'

quietly make install
quietly a2enmod acl
exits 2 make uninstall
has "$ERR" a2dismod 'a module in use is not uninstalled'
is "$(git status --porcelain)" '' 'the checkout stays clean'
guide=$(commands_of docs/getting-started.md)
machine_lose_checkouts

quietly apachectl start
type_in "$guide"
has "$(<"$WORK/output")" '0 errors, 0 warnings' 'the doctor is content'
check_private_folder
expect 200 basic=bob GET /private/
expect 403 basic=bob POST /private/
expect 401 GET /reports
login alice
expect 200 as=alice GET /_acl/admin/
exits 0 aclctl verify /var/backups/site.db

done_testing
