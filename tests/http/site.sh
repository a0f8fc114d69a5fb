# shellcheck shell=bash
# What the gate's tests share: the harness, and a small site's policy.

# shellcheck source=tests/lib/test.sh
. "${BASH_SOURCE[0]%/*}/../lib/test.sh"

# site_policy [<TEXT]: everything is public but /private, which is for alice,
# and anything called secret. Standard input adds to that.
site_policy() {
    policy < <(
        cat <<'END'
user alice
user bob
group staff user:alice
grant member / to anyone
resource /private inherit=no
grant member /private to group:staff
END
        cat
    )
    passwords alice bob
}

# closed PATH...: prints the policy lines that keep these for alice.
closed() {
    printf 'resource %s inherit=no\n' "$@"
    printf 'grant member %s to user:alice\n' "$@"
}

# echo_at PATH...: puts copies of echo.php there.
echo_at() {
    local path
    for path; do
        server_file "$path" - <"$ROOT/tests/htdocs/echo.php"
    done
}

# front_controller FOLDER: rewrites all but its files to its index.php.
front_controller() {
    server_conf <<END
<Directory "@DOCROOT@$1">
    RewriteEngine On
    RewriteCond %{REQUEST_FILENAME} !-f
    RewriteRule . index.php [L]
</Directory>
END
}

# only_alice PATH TEXT [CURL-OPTION...]: nobody but alice gets TEXT there.
only_alice() {
    expect 401 GET "$1" "${@:3}"
    expect 403 as=bob GET "$1" "${@:3}"
    body_lacks "$2"
    expect 200 as=alice GET "$1" "${@:3}"
    body_has "$2"
}

# browse STATUS REQUEST...: as expect, for a browser's page navigation.
browse() {
    expect "$@" -H 'Accept: text/html,*/*;q=0.8'
}

# log_count PATTERN: prints how many lines of the error log match.
log_count() {
    grep -Ec -- "$1" "$ERROR_LOG" || true
}

# session_cookie USER: prints NAME=VALUE from the jar that login filled.
session_cookie() {
    awk -F '\t' 'NF == 7 { print $6 "=" $7; exit }' "$WORK/$1.jar"
}
