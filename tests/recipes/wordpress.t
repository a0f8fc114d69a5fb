#!/bin/bash
# conf/examples/wordpress.conf, in front of Debian's WordPress on a private
# MariaDB.
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/example.sh"
. "$ROOT/tests/lib/recipe.sh"

site=$WORK/sites/wordpress
database=$WORK/mariadb
mariadb_options=(--no-defaults "--user=$SERVER_USER" "--datadir=$database/data"
    --innodb-log-file-size=8M)

mkdir "$database"
server_own "$database"
mariadb-install-db "${mariadb_options[@]}" --skip-test-db >"$WORK/mariadb.log" 2>&1
process_start mariadb "$WORK/mariadb.log" mariadbd "${mariadb_options[@]}" \
    "--socket=$database/socket" --skip-networking --skip-grant-tables
process_wait mariadb test -S "$database/socket"
mariadb --no-defaults "--socket=$database/socket" -e 'CREATE DATABASE wordpress'

mkdir -p "$site"
cp -RL /usr/share/wordpress/* "$site"
cat >"$site/wp-config.php" <<END
<?php
define('DB_HOST', 'localhost:$database/socket');
define('DB_NAME', 'wordpress');
define('DB_USER', 'wordpress');
define('DB_PASSWORD', '');
define('WP_HOME', '$URL');
define('WP_SITEURL', '$URL');
define('WP_HTTP_BLOCK_EXTERNAL', true);
define('DISABLE_WP_CRON', true);
set_include_path('$WORK');
function wp_mail() { return true; }
\$table_prefix = 'wp_';
require_once ABSPATH . 'wp-settings.php';
END
secret=$(SITE=$site PASSWORD=$PASSWORD php -d display_errors=stderr <<'END'
<?php
define('WP_INSTALLING', true);
$_SERVER['HTTP_HOST'] = '127.0.0.1';
require getenv('SITE') . '/wp-load.php';
require ABSPATH . 'wp-admin/includes/upgrade.php';
add_filter('pre_http_request', fn () => new WP_Error('offline'));
wp_install('Club', 'edith', 'edith@example.org', false, '', getenv('PASSWORD'));
$wp_rewrite->set_permalink_structure('/blog/%postname%/');
delete_option('rewrite_rules');
$page = fn ($title, $text, $parent = 0) => wp_insert_post(['post_type' => 'page', 'post_status' => 'publish',
    'post_title' => $title, 'post_content' => $text, 'post_parent' => $parent]);
$page('About', 'We are a club.');
echo $page('Minutes', 'Operation marmalade begins.', $page('Members', 'Welcome, member.'));
END
)
mkdir -p "$site"/wp-content/{uploads/members,mu-plugins}
cp "$EXAMPLES/wordpress/mod-acl.php" "$site/wp-content/mu-plugins"
cp "$ROOT/mod_acl/php/mod_acl_login.php" "$WORK"
echo marmalade >"$site/wp-content/uploads/members/plan.txt"

example_store wordpress
recipe_grants wordpress <<'END'
user ada
user edith
user édith
user mel
group editors user:edith user:édith
group members user:mel
grant admin / to user:ada
END
passwords ada edith édith mel
server_set GATE ungated
server_modules rewrite
server_php
example_conf wordpress | server_conf
server_start
login ada edith édith mel

expect 200 GET /
body_has 'Hello world!'
expect 200 GET '/blog/hello-world/?utm_source=newsletter'
body_has 'Welcome to WordPress.'
expect 200 GET /about/
body_has 'We are a club.'
expect 200 GET /wp-includes/css/dashicons.min.css?ver=6

# Each way to the members' page: a member gets its text there, and a visitor not.
for url in /members/minutes/ "/?page_id=$secret" "/index.php?p=$secret" '/?s=marmalade' \
    '/about/?pagename=members/minutes' /search/marmalade/ \
    "/?rest_route=/wp/v2/pages/$secret" '/wp-content/missing?error=&s=marmalade&rest.route=/wp/v2/pages'; do
    request as=mel GET "$url" --location
    body_has 'marmalade begins'
    expect 401 GET "$url"
done
expect 401 POST /blog/hello-world/ -d s=marmalade
expect 401 GET "/wp-json/wp/v2/pages/$secret"
expect 401 GET /index.php/members/minutes/
# httpd resolves the dots, but WordPress goes by the URL as it was sent.
request GET '/search/marmalade+-/../../blog'
like "$STATUS" '^40[03]$' "$REQUEST is refused"
expect 401 GET /wp-content/uploads/members/plan.txt
expect 200 as=mel GET /wp-content/uploads/members/plan.txt
expect 303 GET /members/minutes/ -H 'Accept: text/html'
header_has Location /_acl/login

for url in /wp-admin/ /feed/ /xmlrpc.php /wp-admin/admin-ajax.php; do
    expect 401 GET $url
    expect 403 as=mel GET $url
done

# One login: the gate's user is WordPress's, with the role that WordPress has for them.
expect 200 as=edith GET /wp-admin/edit.php
body_has 'Hello world!'
expect 200 as=mel GET /about/
body_has '<span class="display-name">mel</span>'
body_lacks wp-admin-bar-new-content
expect 200 as=ada GET /wp-admin/users.php
body_has "<td class='role column-role' data-colname=\"Role\">Subscriber"
expect 302 as=édith GET /wp-admin/edit.php
expect 303 as=édith GET /wp-login.php
header_is Location '/_acl/login?next=%2F'

# WordPress's own passwords count for nothing.
expect 303 as=ada POST /wp-login.php -d log=edith --data-urlencode "pwd=$PASSWORD" \
    -d "redirect_to=$URL/wp-admin/"
header_is Location "$URL/wp-admin/"
header_lacks Set-Cookie wordpress_logged_in
expect 200 as=ada POST /xmlrpc.php -H 'Content-Type: text/xml' -d "<methodCall><methodName>wp.getUsersBlogs</methodName>
<params><param><value>edith</value></param><param><value>$PASSWORD</value></param></params></methodCall>"
body_has faultCode

# The REST API still wants its nonce, which another site cannot know.
expect 401 as=edith POST "/wp-json/wp/v2/pages/$secret" -d content=Forged.

# The block editor saves by POST, with a header that makes it a PUT.
request as=edith GET '/wp-admin/admin-ajax.php?action=rest-nonce'
expect 200 as=edith POST "/wp-json/wp/v2/pages/$secret?_locale=user" -H "X-WP-Nonce: $BODY" \
    -H 'X-HTTP-Method-Override: PUT' --json '{"content": "Postponed."}'
expect 200 as=mel GET /members/minutes/
body_has Postponed.

# One logout ends both.
expect 303 as=edith GET '/wp-login.php?action=logout'
header_is Location '/_acl/logout?next=%2F'
expect 303 as=edith POST /_acl/logout -d next=/
expect 200 as=edith GET /about/
body_lacks wpadminbar

note 'an open site without routes, whose error documents lead to WordPress'
store_make open
policy <<'END'
user mel
grant member / to anyone
resource /members inherit=no
grant viewer /members to user:mel
END
passwords mel
server_conf <<END
AclStore "$ACL_STORE"
ErrorDocument 401 /401.shtml
ErrorDocument 404 /index.php
END
server_restart
expect 200 basic=mel GET /members/minutes/
body_has '<title>Minutes'
for path in /members/minutes/ /index.php/members/minutes/ /%256dembers/minutes/; do
    expect 401 GET "$path"
    body_lacks '<title>Minutes'
done
expect 404 GET /members%2Fminutes/
body_lacks '<title>Minutes'

done_testing
