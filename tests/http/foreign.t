#!/bin/bash
# Another module's users, and the groups that it vouches for.
# variants: event event-directory prefork prefork-directory
# shellcheck source=tests/http/site.sh
. "${0%/*}/site.sh"

site_policy <<END
user dave disabled=yes
group Editors
group readers
$(closed /editors /readers /blog/members /index/index.php /form/secret.txt)
grant member /private to user:carol user:dave
grant member /blog/members to user:carol
grant member /index/index.php to user:carol
grant viewer /editors to group:editors
grant viewer /readers to group:readers
END
server_php
server_modules auth_basic authn_file rewrite setenvif auth_form request session autoindex
server_files /{private,editors,readers,forced}/a.txt /private/again/a.txt /form/{open,secret}.txt
echo_at /blog/index.php /index/index.php /error.php
touch "$WORK/users"
for user in carol dave erin; do
    htpasswd -bs "$WORK/users" "$user" "$PASSWORD" 2>/dev/null
done
gate_conf <<'END'
AuthType Basic
AuthName elsewhere
AuthUserFile "@WORK@/users"
AuthzSendForbiddenOnFailure On
AclGroupsFrom MEMBER_OF "; " "^cn=([^,]+),ou=groups$"
AclGroupsFrom CLAIM_groups
END
server_conf <<'END'
SetEnvIf Remote_Addr ^127\.3\. "MEMBER_OF=cn=readers,ou=other; cn=editors,ou=groups"
SetEnvIf Remote_Addr ^127\.4\. "CLAIM_groups=x, Readers ,,y"
<Location /private/again>
    AuthzSendForbiddenOnFailure Off
</Location>
<Location /private/with-error-page>
    ErrorDocument 401 /error.php
</Location>
<Location /forced>
    AclForceAuthn On
</Location>
<Location /form>
    Options Indexes
    AuthType form
    AuthFormLoginRequiredLocation /sign-in
</Location>
<Location /blog/index.php>
    AuthType None
</Location>
END
front_controller /blog
server_start

browse 401 GET /private/a.txt
header_is WWW-Authenticate 'Basic realm="elsewhere"'
expect 200 basic=carol GET /private/a.txt
header_is Cache-Control private
expect 401 basic=carol:wrong GET /private/a.txt
expect 401 basic=alice GET /private/a.txt
browse 403 basic=erin GET /private/a.txt
body_has erin
expect 401 basic=erin GET /private/again/a.txt
log_has 'acl-refused .* user=erin .* path=/private/again/a.txt'
expect 403 basic=dave GET /private/a.txt

note 'public pages'
who='.server | [.REMOTE_USER, .ACL_CLASS]'
expect 200 GET /echo.php
json_is "$who" '[null,"visitor"]'
expect 200 basic=carol GET /echo.php
json_is "$who" '["carol","user"]'
expect 200 basic=dave GET /echo.php
json_is "$who" '[null,"visitor"]'
expect 200 GET /echo.php -H 'Authorization: Bearer mine'
expect 401 GET /forced/a.txt
expect 200 basic=erin GET /forced/a.txt

note 'a verified user lasts through redirects, and a rejected one does not'
expect 200 basic=carol GET /blog/members/post
json_is "$who" '["carol","user"]'
expect 200 basic=carol GET /index/
json_is "$who" '["carol","user"]'
expect 403 basic=erin GET /index/
expect 401 basic=carol:wrong GET /private/with-error-page
json_is "$who" '[null,"visitor"]'
log_lacks acl-login-failed

note 'a login that redirects puts no closed name in a listing'
expect 302 GET /form/secret.txt
expect 200 GET /form/
body_has open.txt
body_lacks secret

note 'groups'
expect 200 basic=erin from=127.3.0.1 GET /editors/a.txt
expect 403 basic=erin from=127.3.0.1 GET /readers/a.txt
expect 200 basic=erin from=127.4.0.1 GET /readers/a.txt
expect 403 basic=erin from=127.4.0.1 GET /editors/a.txt
expect 403 basic=erin GET /editors/a.txt
expect 401 from=127.3.0.1 GET /editors/a.txt
request basic=erin from=127.3.0.1 GET /echo.php
json_is .server.ACL_GROUPS Editors

done_testing
