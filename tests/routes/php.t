#!/bin/bash
# The gate reads the parameters that PHP reads: tests/routes/differential.php
# sends the same generated requests to a routed script and to an unrouted one.
# variants: event prefork
. "${0%/*}/../lib/test.sh"

policy site <<'END'
grant member / to anyone
resource /v/closed inherit=no
route /routed.php?a_b={v:optional} to /v/{v}
route /echo.php?id={id} to /v/{id}
END
for script in routed unrouted; do
    server_file "/$script.php" - <<'END'
<?php
echo serialize([$_SERVER['ACL_RESOURCE'], $_GET['a_b'] ?? null, $_POST['a_b'] ?? null]);
END
done
server_php
# As an operator would raise the limits for large uploads.
server_file /.user.ini $'upload_max_filesize = 32M\npost_max_size = 32M'
server_conf <<'END'
AclBodyLimit 32M
<IfModule php_module>
    php_value upload_max_filesize 32M
    php_value post_max_size 32M
</IfModule>
END
server_start

for kind in names queries multipart; do
    exits 0 php "$ROOT/tests/routes/differential.php" "$PORT" "$kind"
    note "$OUT"
done

# What real clients send passes, wherever the parameter stands.
head -c 20000000 /dev/urandom >"$WORK/upload"
server_file /echo.php - <<'END'
<?php
echo $_POST['id'], ' ', hash_file('sha256', $_FILES['file']['tmp_name']);
END
digest=$(sha256sum <"$WORK/upload")
expect 200 POST /echo.php -F "file=@$WORK/upload;filename=\"l'été; 2.bin\"" -F id=open
body_is "open ${digest%% *}"
expect 401 POST /echo.php -F "file=@$WORK/upload" -F id=closed
expect 403 POST /echo.php?id=open -F "file=@$WORK/upload" -F id=closed

done_testing
