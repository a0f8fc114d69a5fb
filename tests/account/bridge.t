#!/bin/bash
# The bridge of docs/how-to/one-login.md, before an application with a login of its own.
# variants: event prefork
. "${0%/*}/../lib/test.sh"

policy <<'END'
user ada
user bob
user 0
grant admin / to user:ada
grant member /shop to anyone
END
passwords ada bob 0

cp "$ROOT/mod_acl/php/mod_acl_login.php" "$WORK"
sed -n '/^    <?php/,/^    };/s/^    //p' "$ROOT/docs/how-to/one-login.md" >"$WORK/bridge.php"
server_file shop/index.php - <<'END'
<?php
ini_set('display_errors', '1');
session_name('SHOP');
session_start();
$_SESSION = $_POST + $_SESSION;
echo json_encode(['id' => session_id()] + $_SESSION);
END
server_file shop/style.php '<?php echo "no session";'
server_files shop/login.php shop/logout.php
server_file shop/.user.ini "auto_prepend_file = $WORK/bridge.php"
server_php
[[ $MPM != prefork ]] || server_conf <<<"php_admin_value auto_prepend_file $WORK/bridge.php"
server_start

expect 200 GET /shop/style.php
header_is Set-Cookie ''
expect 200 as=browser POST /shop/index.php -d cart=tea
visitor_id=$(json .id)
expect 200 as=browser GET /shop/index.php -H 'Remote-User: ada' -H 'Acl-Class: admin'
json_is '[.username, .is_admin, .cart]' '[null,null,"tea"]'

expect 303 as=browser POST /shop/login.php/x -d 'user=ada'
header_is Location '/_acl/login?next=%2Fshop%2F'

log_in() {
    expect 303 as=browser POST /_acl/login -d "user=$1" --data-urlencode "password=$PASSWORD"
    expect 200 as=browser GET /shop/index.php
}
log_in ada
json_is '[.username, .is_admin, .cart]' '["ada",true,null]'
isnt "$(json .id)" "$visitor_id" 'a login gets a new session id'
ada_id=$(json .id)
header_is Pragma no-cache
expect 200 as=browser POST /shop/index.php -d cart=jam
expect 200 as=browser GET /shop/index.php
json_is '[.id, .cart]' "[\"$ada_id\",\"jam\"]"
expect 200 as=browser GET /shop/style.php
header_is Pragma ''

# The application's cookie is worth nothing without the gate's.
expect 200 GET /shop/index.php -b "SHOP=$ada_id"
json_is '[.username, .is_admin, .cart]' '[null,null,null]'

# What the application writes about its user does not last.
log_in bob
expect 200 as=browser POST /shop/index.php -d 'username=ada&is_admin=1&cart=rum'
expect 200 as=browser GET /shop/index.php
json_is '[.username, .is_admin, .cart]' '["bob",null,"rum"]'

expect 303 as=browser GET /shop/logout.php
header_is Location '/_acl/logout?next=%2Fshop%2F'
expect 303 as=browser POST /_acl/logout -d next=/shop/
expect 200 as=browser GET /shop/index.php
json_is '[.username, .cart]' '[null,null]'

log_in 0
json_is .username 0
aclctl session end --user 0 >/dev/null
expect 200 as=browser GET /shop/index.php
json_is .username null

server_conf prefix <<<'AclPrefix /gate'
server_restart
expect 303 GET /shop/login.php
header_is Location '/gate/login?next=%2Fshop%2F'
server_conf prefix </dev/null
server_restart

# If the session cannot be brought into line, the application does not run.
log_in bob
rm -r "$SERVER_ROOT/tmp"
request as=browser GET /shop/index.php
status_is 500

done_testing
