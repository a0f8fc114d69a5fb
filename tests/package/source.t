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
moving=$(commands_of docs/how-to/move-from-htaccess.md)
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

note 'Moving in from twenty .htaccess files'
quietly a2disconf acl-gate
rm -rf /var/lib/mod_acl /var/www/html/*
echo Welcome >/var/www/html/index.html
sed -i '\|<Directory /var/www/>|,\|</Directory>| s/AllowOverride None/AllowOverride All/' \
    /etc/apache2/apache2.conf
hashes=(-m -B -s -5)
for n in {1..20}; do
    folder=/var/www/html/area$n
    mkdir "$folder"
    echo "Area $n" >"$folder/index.html"
    htpasswd -cb "${hashes[n % 4]}" "$folder/.htpasswd" "user$n" "password $n" 2>/dev/null
    htpasswd -b "$folder/.htpasswd" webmaster "master $((n % 2))" 2>/dev/null
    printf 'AuthType Basic\nAuthName x\nAuthUserFile %s\nRequire valid-user\n' "$folder/.htpasswd" \
        >"$folder/.htaccess"
done
quietly apachectl graceful
ok 'the page needs fewer than ten commands' test "$(wc -l <<<"$moving")" -lt 10
type_in "$moving"
like "$(<"$WORK/output")" 'for [0-9]{3} URLs.*: 0 errors' 'the doctor finds no leak'
expect 200 GET /
for n in {1..20}; do
    expect 401 GET "/area$n/"
    expect 200 "basic=user$n:password $n" GET "/area$n/"
    expect 403 "basic=user$n:password $n" GET "/area$((n % 20 + 1))/"
    expect 200 "basic=webmaster:master $((n % 2))" GET "/area$n/"
    expect 403 "basic=webmaster:master $((1 - n % 2))" GET "/area$n/"
done

done_testing
