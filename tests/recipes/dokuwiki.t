#!/bin/bash
# conf/examples/dokuwiki.conf, in front of Debian's DokuWiki.
# variants: event prefork
. "${0%/*}/../lib/test.sh"
. "$ROOT/tests/lib/example.sh"
. "$ROOT/tests/lib/recipe.sh"

wiki=/dokuwiki/doku.php

example_store dokuwiki
recipe_grants dokuwiki <<'END'
network office 127.0.0.2
user ada
user mel
user wren
group members user:mel user:wren
grant admin / to user:ada
grant editor /wiki to user:wren
resource /wiki/office inherit=no
grant viewer /wiki/office to net:office
resource /wiki/совет inherit=no
resource /wiki/vorstaende inherit=no
END
passwords ada mel wren
dokuwiki_site
dokuwiki_file pages/start.txt <<<'Welcome, everybody.'
dokuwiki_file pages/members/plans.txt <<<'Operation marmalade begins.'
dokuwiki_file pages/office/printer.txt <<<'The toner is upstairs.'
dokuwiki_file media/members/plans.pdf <<<'Operation marmalade, in print.'
dokuwiki_file pages/%D1%81%D0%BE%D0%B2%D0%B5%D1%82/%D0%BF%D0%BB%D0%B0%D0%BD.txt <<<marmalade
dokuwiki_file pages/vorstaende/plans.txt <<<marmalade
dokuwiki_file pages/%E6%9D%B1%E4%BA%AC.txt <<<'A large city.'
server_set GATE ungated
server_php
example_conf dokuwiki | server_conf
server_start
login ada mel wren

expect 302 GET /dokuwiki/
expect 200 GET $wiki
body_has 'Welcome, everybody.'
body_lacks 'class="error"'
expect 200 GET '/dokuwiki/lib/exe/css.php?t=dokuwiki'
expect 200 GET /dokuwiki/lib/tpl/dokuwiki/images/logo.png
expect 401 GET "$wiki?id=office:printer"
expect 200 from=127.0.0.2 GET "$wiki?id=office:printer"
body_has 'The toner is upstairs.'
expect 401 GET '/dokuwiki/lib/exe/fetch.php?media=members:plans.pdf'
expect 200 as=mel GET '/dokuwiki/lib/exe/fetch.php?media=members:plans.pdf'
body_has marmalade
header_lacks Cache-Control public

expect 200 GET "$wiki?id=%E6%9D%B1%E4%BA%AC"
body_has 'A large city.'

# Single sign-on.
expect 303 GET "$wiki?id=members:plans&do=login&sectok="
# shellcheck disable=SC2016 # PHP's own variable.
is "$(php -r 'echo urldecode($argv[1]);' "$(header Location)")" "$URL/_acl/login?next=$wiki?id=members:plans" \
    'the login leads back to the page'
expect 200 as=mel GET "$wiki?id=members:plans"
body_has marmalade
body_has 'Logged in as: <bdi>mel</bdi>'
expect 303 as=mel GET "$wiki?id=start&do=logout"
header_is Location "$URL/_acl/logout"
expect 403 as=mel GET "$wiki?id=start&do=admin"
expect 200 as=ada GET "$wiki?id=start&do=admin"
body_has 'Configuration Settings'

# save STATUS USER PAGE TEXT: sends the edit form, with the user's own token.
save() {
    request "as=$2" GET "$wiki?id=members:plans&do=edit"
    local token
    token=$(grep -oPm 1 'name="sectok" value="\K\w+' <<<"$BODY" | head -n 1)
    expect "$1" "as=$2" POST "$wiki?id=$3&do=edit" -d "sectok=$token&id=$3&prefix=.&suffix=" \
        -d 'do[save]=1' --data-urlencode "wikitext=$4"
}
expect 200 as=mel POST /dokuwiki/lib/exe/ajax.php -d 'call=lock&id=members:agenda'
expect 403 as=mel POST /dokuwiki/lib/exe/ajax.php -d 'call=lock&id=start'
save 302 mel members:agenda 'Buy oranges.'
is "$(<"$WIKI_DATA/pages/members/agenda.txt")" 'Buy oranges.' 'a member saves a page'
ok "under the gate's name for them" grep -q $'\tmel\t' "$WIKI_DATA/meta/members/agenda.changes"
save 403 mel start 'Defaced.'
is "$(<"$WIKI_DATA/pages/start.txt")" 'Welcome, everybody.' 'but not outside their namespace'
save 302 wren start 'Welcome back.'
expect 200 POST "$wiki?id=start&do=revisions" -d 'do[diff]=1'

# DokuWiki takes each of these for a closed page, as a second server without the
# gate shows.
spellings=('Members:Plans' 'members;plans' ':members:plans' 'members::plans' '_members_:plans'
    'm%C3%A9mbers:plans' 'mem%C2%ADbers:plans' '+members:plans' 'start&id=members:plans'
    '%D0%A1%D0%9E%D0%92%D0%95%D0%A2:%D0%9F%D0%BB%D0%B0%D0%BD' 'Vorst%C3%A4nde:plans' 'vorsta%CC%88nde:plans')
for id in "${spellings[@]}"; do
    request GET "$wiki?id=$id"
    like "$STATUS" '^40[13]$' "id=$id is refused"
done
expect 403 POST "$wiki?id=start" -d id=members:plans
expect 403 POST "$wiki?id=start" -F id=members:plans
expect 403 GET "$wiki/members:plans"

# What shows the whole wiki is left to those who may read all of it.
expect 200 GET '/dokuwiki/lib/exe/taskrunner.php?id=members:plans'
expect 200 as=ada GET "$wiki?do=search&q=marmalade"
body_has 'Operation'
for query in 'do=search' 'do=sea+rch' 'do[search]=1' 'do=show&do=search' 'idx=members' 'do=recent'; do
    expect 403 as=wren GET "$wiki?id=start&q=marmalade&$query"
done
expect 200 GET "$wiki?id=start&q=marmalade" -H 'X-DokuWiki-Do: search' -H 'X_DokuWiki_Do: search'
body_has 'Welcome back.'
expect 401 GET /dokuwiki/feed.php
expect 401 POST /dokuwiki/lib/exe/ajax.php -d 'call=qsearch&q=plans'

# Leave to read everything is not leave to change it, however it is spelled.
policy reader <<<$'role reader view@global\ngrant reader /wiki to user:mel'
expect 200 as=mel GET "$wiki?do=search&q=marmalade"
expect 200 as=mel GET "$wiki?id=start&idx=members"
expect 403 as=mel POST "$wiki?id=start" -d 'do=sa+ve'
expect 403 as=mel POST "$wiki?id=start&idx=0" -d 'do=save'

# For every character, an id that has it is refused, or is checked as the page that DokuWiki's
# own function makes of it. The ids in DokuWiki's links pass.
if [[ $MPM == event ]]; then
    php >"$WORK/characters.acl" <<'END'
<?php
require '/usr/share/dokuwiki/inc/pageutils.php';
spl_autoload_register(fn ($class) => require '/usr/share/dokuwiki/inc' . strtr(substr($class, 8), '\\', '/') . '.php');
const UTF8_MBSTRING = true;
$conf = ['sepchar' => '_', 'useslash' => 0, 'deaccent' => 1];
echo "grant viewer /wiki to anyone\n";
foreach ([...range(0x20, 0x33ff), 0xc2a0, ...range(0xfb00, 0xffef), ...range(0x1d6f0, 0x1d720)] as $code) {
    $id = "n$code:a" . mb_chr($code) . 'b';
    $url = '/dokuwiki/doku.php?id=' . rawurlencode($id);
    if (cleanID($id) !== $id) {
        echo 'resource /wiki/', strtr(rawurlencode(cleanID($id)), ['%3A' => '/']), " inherit=no\nexpect deny GET $url\n";
    } elseif (preg_match('/\pL/u', mb_chr($code)) && !IntlChar::isupper($code)) {
        echo "expect allow GET $url\n";
    }
}
END
    exits 0 aclctl test - < <(cat "$EXAMPLES/dokuwiki.acl" "$WORK/characters.acl")
    like "$OUT" '[0-9]{4} passed, 0 failed' 'the gate reads ids as DokuWiki does'
fi

server_new open "$MPM-bare"
server_php
example_conf dokuwiki | sed '/^AclStore/,$d' | server_conf
server_start
for id in "${spellings[@]}"; do
    request GET "$wiki?id=$id"
    body_has marmalade
done

done_testing
