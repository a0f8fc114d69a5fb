#!/bin/bash
# mod_auth_openidc as a resource server, with tokens that are signed here.
# variants: event prefork
# shellcheck source=tests/http/site.sh
. "${0%/*}/../http/site.sh"

site_policy <<END
group editors
group interns
$(closed /blog /index/index.php)
grant member /private to user:carol
grant member /blog to group:editors
grant member /index/index.php to group:editors
deny view /exam to group:interns
END
key=$(openssl rand -hex 32)
server_php
server_modules auth_openidc rewrite
server_files /{private,exam,strict}/a.txt
echo_at /blog/index.php /index/index.php
mkdir "$DOCROOT/short"
gate_conf <<'END'
AuthType oauth20
AuthzSendForbiddenOnFailure On
AclGroupsFrom OIDC_CLAIM_groups
END
server_conf <<END
OIDCCryptoPassphrase $key
OIDCOAuthVerifySharedKeys plain##$key
<Directory "@DOCROOT@/short">
    RewriteEngine On
    RewriteRule (.*) /\$1
</Directory>
<Directory "@DOCROOT@/strict">
    Require valid-user
</Directory>
END
front_controller /blog
server_start
login alice

base64url() {
    basenc --base64url --wrap=0 | tr -d =
}

# bearer USER GROUP [KEY]: prints an Authorization header.
bearer() {
    local text
    text=$(printf '{"alg":"HS256"}' | base64url)
    text+=.$(printf '{"sub":"%s","groups":["all","%s"],"exp":%d}' "$1" "$2" $((EPOCHSECONDS + 3600)) | base64url)
    echo "Authorization: Bearer $text.$(printf %s "$text" | openssl dgst -sha256 -hmac "${3:-$key}" -binary | base64url)"
}
carol=(-H "$(bearer carol editors)")
ivan=(-H "$(bearer ivan interns)")
who='.server | [.REMOTE_USER, .ACL_GROUPS]'

expect 401 GET /private/a.txt
header_has WWW-Authenticate Bearer
expect 200 GET /private/a.txt "${carol[@]}"
header_is Cache-Control private
expect 403 GET /private/a.txt "${ivan[@]}"
expect 401 GET /private/a.txt -H "$(bearer carol editors "$(openssl rand -hex 32)")"
expect 200 GET /echo.php
json_is "$who" '[null,""]'

note 'the groups last through redirects and subrequests'
for path in /echo.php /blog/post /index/ /short/blog/post /short/index/; do
    expect 200 GET "$path" "${carol[@]}"
    json_is "$who" '["carol","all,editors"]'
done
expect 403 GET /blog/post "${ivan[@]}" -H 'OIDC_CLAIM_groups: editors'
expect 403 GET /index/ "${ivan[@]}"
expect 403 GET /exam/a.txt "${ivan[@]}"
expect 403 GET /short/exam/a.txt "${ivan[@]}"

note "the module's own user does not become the other module's"
expect 200 as=alice GET /short/private/a.txt
expect 200 GET /short/strict/a.txt "${carol[@]}"
expect 401 as=alice GET /strict/a.txt
expect 401 as=alice GET /short/strict/a.txt

done_testing
