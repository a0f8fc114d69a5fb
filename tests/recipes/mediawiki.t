#!/bin/bash
# conf/examples/mediawiki.conf, in front of Debian's MediaWiki on SQLite.
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/recipe.sh"

site=$WORK/mediawiki
settings=$site/LocalSettings.php
mkdir -p "$site"/{images,data,cache} "$WORK/files"
ln -s /usr/share/mediawiki/{*_*.php,{api,index,load,rest,thumb}.php,includes,resources,skins} "$site"
cp "$ROOT/mod_acl/php/mod_acl_login.php" "$ROOT/conf/examples/mediawiki/mod-acl.php" "$WORK"

# maintenance SCRIPT ARGUMENT...
maintenance() {
    MW_CONFIG_FILE=$settings php "/usr/share/mediawiki/maintenance/$1.php" "${@:2}" >"$WORK/maintenance.log" 2>&1 ||
        die "$1: $(<"$WORK/maintenance.log")"
}
maintenance install --dbtype sqlite --dbpath "$site/data" --confpath "$site" --server "$URL" \
    --scriptpath /w --skins MonoBook --pass "$PASSWORD" Club Founder
cat >>"$settings" <<END
\$wgExtraNamespaces = [3000 => 'Board', 3001 => 'Board_talk', 3002 => 'Совет', 3004 => 'Équipe', 3006 => '理事会'];
\$wgNamespaceAliases['B'] = 3000;
\$wgEnableUploads = true;
\$wgUploadDirectory = '$site/images';
\$wgCacheDirectory = '$site/cache';
\$wgPingback = \$wgEnableEmail = \$wgUseInstantCommons = \$wgUseImageMagick = false;
\$wgJobRunRate = 0;
\$wgUsePathInfo = true;
\$wgArticlePath = '/w/index.php/\$1';
set_include_path('$WORK');
END
# shellcheck disable=SC2016 # PHP's own variables.
php -r 'imagepng(imagecreatetruecolor(300, 300), $argv[1]); copy($argv[1], $argv[2]);' "$WORK"/files/{Logo,Plan}.png
cat >"$WORK/pages.php" <<'END'
<?php
require '/usr/share/mediawiki/maintenance/Maintenance.php';
class Pages extends Maintenance {
    public function execute() {
        $services = MediaWiki\MediaWikiServices::getInstance();
        $user = User::newFromName('Founder');
        $pages = array_fill_keys(['Board:Annual plan', 'Board talk:Annual plan', 'Совет:План', 'Équipe:Été', '理事会:計画'], 'marmalade')
            + array_fill_keys(['AC/DC', 'Re:', 'Star Trek: Voyager', '/dev/null', 'Élan', '東京', 'C++ & more?', 'Boardroom'], 'harmless')
            + ['Shortcut' => '#REDIRECT [[Board:Annual plan]]', 'Band' => '#REDIRECT [[AC/DC]]', 'Quote' => '{{Board:Annual plan}}'];
        foreach ($pages as $name => $text) {
            $title = Title::newFromText($name);
            $services->getWikiPageFactory()->newFromTitle($title)
                ->doUserEditContent(ContentHandler::makeContent($text, $title), $user, '');
        }
        foreach (glob(__DIR__ . '/files/*') as $file) {
            $services->getRepoGroup()->getLocalRepo()->newFile(basename($file))->upload($file, '', '', 0, false, false, $user);
        }
    }
}
$maintClass = Pages::class;
require RUN_MAINTENANCE_IF_MAIN;
END
echo "require '$WORK/mod-acl.php';" >>"$settings"
MW_CONFIG_FILE=$settings php "$WORK/pages.php"
server_own "$site"/{images,data,cache}
# The installer's main page is the first page and revision.
plan=2

# MediaWiki takes a second for each request if PHP compiles it anew.
SERVER_OPCACHE=on server_php
server_conf <<<"SetEnv MW_CONFIG_FILE $settings"
elsewhere="s#/var/lib/mediawiki#$site#; $(moved /mediawiki /w)"
recipe mediawiki "$elsewhere"
policy people <<<$'user ada\nuser bea\nuser jo_smith\ngrant admin / to user:ada'
passwords ada bea jo_smith
server_start
login ada bea jo_smith
index=/w/index.php

expect 401 GET $index/Main_Page
expect 403 as=bea GET /w/load.php
recipe_grants mediawiki <<'END'
group board user:bea
resource /wiki/Совет inherit=no
resource /wiki/Équipe inherit=no
resource /wiki/理事会 inherit=no
resource /wiki/File/Plan.png inherit=no
END

note 'open pages'
expect 200 GET /w/ --location
body_has 'MediaWiki has been installed'
body_has '/_acl/login?next='
expect 200 GET '/w/load.php?modules=startup&only=scripts'
expect 200 GET /w/resources/assets/poweredby_mediawiki_88x31.png
for title in AC/DC Re: Star_Trek:_Voyager %C3%89lan %E6%9D%B1%E4%BA%AC C%2B%2B_%26_more%3F Boardroom Band; do
    expect 200 GET "$index/$title" --location
    body_has harmless
done
expect 200 GET "$index?title=/dev/null&action=raw"
expect 200 GET "$index?title=AC/DC&action=history"

note 'each spelling of a closed title shows it to an admin, and is refused to others'
for title in 'Board:Annual plan' 'board:annual_plan' 'BOARD_:_Annual__plan' '_Board:Annual plan ' ': Board:Annual plan#x' \
    $'Bo\u200eard:Annual\u00a0plan' $'\u3000Board\u2003:Annual plan' 'board talk:Annual plan' \
    'Совет:План' 'сОВЕТ :план' 'équipe:été' $'E\u0301quipe:E\u0301te\u0301' '理事会:計画'; do
    expect 200 as=ada GET "$index?action=raw" --get --data-urlencode "title=$title" --location
    body_is marmalade
    expect 403 as=jo_smith GET "$index?action=raw" --get --data-urlencode "title=$title"
done
expect 200 as=bea GET $index/Board:Annual_plan
body_has marmalade
expect 401 GET $index/Board:Annual_plan
expect 403 as=bea GET $index/%D0%A1%D0%BE%D0%B2%D0%B5%D1%82:X

note 'other ways to its text'
# Each shows it to an admin.
for url in "$index?"{curid=$plan,"title=AC/DC&oldid=$plan","title=AC/DC&diff=$plan&oldid=1"} \
    "$index?title=New&action=edit&preload=Board:Annual_plan" "$index/"{Shortcut,B:Annual_plan} \
    "$index/Special:Export/Board:Annual_plan" "$index?title=Special/Preferences&oldid=$plan" \
    '/w/api.php?format=json&action='{parse\&{page=Board:Annual_plan,pageid=$plan,page=Shortcut\&redirects=1},query\&prop=revisions\&rvprop=content\&{titles=Re:\|Board:Annual_plan,revids=$plan,generator=allpages\&gapnamespace=3000}} \
    /w/rest.php/v1/{page/Board:Annual_plan,revision/$plan}; do
    expect 200 as=ada GET "$url" --location
    body_has marmalade
    request as=jo_smith GET "$url" --location
    status_is 403
done
expect 403 GET '/w/api.php?action=parse&page=%26%2366;oard:Annual_plan'
expect 403 as=jo_smith POST "$index?title=AC/DC" -d title=Board:Annual_plan
expect 403 as=jo_smith GET "$index?search=marmalade"
expect 200 as=jo_smith GET $index/Quote
body_lacks marmalade
expect 200 GET '/w/api.php?format=json&action=query&prop=revisions&rvprop=content&titles=Re:|AC/DC'
body_has harmless
expect 200 GET /w/rest.php/v1/page/Boardroom
json_is .source harmless
expect 403 as=ada GET /w/includes/WebStart.php

note files
expect 200 as=ada GET '/w/thumb.php?f=Plan.png&w=120'
for file in "$site"/images/{?/??/Logo.png,?/??/Plan.png,thumb/?/??/Plan.png/*}; do
    expect 200 as=ada GET "/w${file#"$site"}"
    expect "$([[ $file == *Logo* ]] && echo 200 || echo 401)" GET "/w${file#"$site"}"
done
expect 401 GET $index/Image:plan.png
expect 401 GET '/w/thumb.php?f=Plan.png&w=120'

note 'one login'
# save STATUS USER TITLE: opens the edit form of an open page, and sends it for TITLE.
save() {
    request "as=$2" GET "$index?title=Sandbox&action=edit"
    expect "$1" "as=$2" POST "$index?title=$3&action=submit" -F "wpTextbox1=Written by $2" -F oldid=0 -F wpSave=1 \
        -F wpUnicodeCheck=ℳ𝒲♥𝓊𝓃𝒾𝒸ℴ𝒹ℯ -F wpUltimateParam=1 -F wpEdittime=1 -F wpStarttime=1 \
        --form-string "wpEditToken=$(grep -oP 'value="\K[^"]+(?=" name="wpEditToken")' <<<"$BODY")"
}
save 302 jo_smith Talk:Re:
save 403 jo_smith Board:New
save 302 bea Board:New
expect 200 as=bea GET '/w/api.php?format=json&action=query&prop=revisions&titles=Board:New|Talk:Re:'
json_is '[.query.pages[].revisions[0].user] | sort' '["Bea","Jo smith"]'
whoami='/w/api.php?format=json&action=query&meta=userinfo|tokens&uiprop=groups'
expect 200 as=ada GET "$whoami"
json_is '.query.userinfo | [.name, any(.groups[]; . == "sysop")]' '["Ada",true]'
expect 200 as=bea GET "$whoami"
json_is '.query.userinfo | [.name, any(.groups[]; . == "sysop")]' '["Bea",false]'
edit=(POST /w/api.php -d 'format=json&action=edit&text=x' --data-urlencode "token=$(json .query.tokens.csrftoken)")
expect 200 as=bea "${edit[@]}" -d title=Board:API
json_is .edit.result Success
expect 403 as=bea "${edit[@]}" -d title=Équipe:API
expect 303 GET "$index?title=Special:UserLogin&returnto=AC/DC"
header_is Location '/_acl/login?next=%2Fw%2Findex.php%2FAC%2FDC'
expect 303 as=bea POST /_acl/logout
expect 200 as=bea GET "$whoami"
json_is '.query.userinfo.id' 0

note 'old revisions, with the line that the policy offers'
recipe mediawiki "$elsewhere; s/^# (route )/\\1/"
expect 200 GET "$index?title=Main_Page&oldid=1&diff=prev"
body_has 'MediaWiki has been installed'
for query in "oldid=$plan" "diff=$plan&oldid=1" "diff=1&oldid=$plan"; do
    request GET "$index?title=Main_Page&$query" --location
    body_lacks marmalade
done

done_testing
