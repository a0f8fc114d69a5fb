#!/bin/bash
# conf/examples/git.conf, with git-http-backend and the git client, cgit and gitweb.
. "${0%/*}/../lib/test.sh"
. "${0%/*}/../lib/recipe.sh"

cd "$WORK"
export HOME=$WORK GIT_CONFIG_NOSYSTEM=1 GIT_TERMINAL_PROMPT=0 no_proxy='*'
git config --global user.name Tester
git config --global user.email tester@example.org
git config --global init.defaultBranch main

# repository PATH TEXT: a bare repository whose description, commit and file all say TEXT.
repository() {
    git init -q seed
    echo "$2" >seed/README
    git -C seed add README
    git -C seed commit -qm "$2"
    git clone -q --bare seed "srv/git/$1"
    echo "$2" >"srv/git/$1/description"
    rm -rf seed
}
repository site.git everybody
repository team/app.git teamwork
repository team/tools/log teamwork
repository team/keys.git marmalade
repository team/keys.git/modules/inner marmalade
server_own srv/git

printf '%s\n' css=/cgit/static/cgit.css "scan-path=$WORK/srv/git" >cgitrc
echo "\$projectroot = '$WORK/srv/git';" >gitweb.conf
server_modules cgid
server_conf <<'END'
SetEnv CGIT_CONFIG @WORK@/cgitrc
SetEnv GITWEB_CONFIG @WORK@/gitweb.conf
END
recipe git "$(moved /git /scm/repos)"
policy people <<<$'user dev\nuser kim\nuser rita'
passwords dev kim rita
server_start
login dev kim rita
repos=/scm/repos

# remote USER PATH
remote() {
    echo "http://$1:$PASSWORD@127.0.0.1:$PORT$repos/$2"
}

exits 128 git ls-remote "$(remote dev site.git)"
has "$ERR" 403 'all is closed at first'

recipe_grants git <<'END'
group developers user:dev
grant viewer /git/site to anyone
grant viewer /git to user:kim
grant editor /git/team/keys to user:kim
END

note 'the git client'
exits 0 git clone "$URL$repos/site" site
exits 128 git -C site push origin main:other
exits 128 git ls-remote "$URL$repos/team/app.git"
exits 0 git clone "$(remote rita team/tools/log)" log
exits 0 git clone "$(remote dev team/app.git)" app
# Above a megabyte, git sends a push in chunks.
head -c 1500000 /dev/urandom >app/large
git -C app add large
git -C app commit -qm 'Add a large file'
exits 128 git -C app push "$(remote rita team/app)" main
has "$ERR" 403 'a reader may not push'
exits 0 git -C app push "$(remote dev team/app)" main
is "$(git ls-remote "$(remote rita team/app.git)" main | cut -f 1)" "$(git -C app rev-parse HEAD)" 'a developer may'
exits 128 git -C app push "$(remote dev team/tools/log)" main:other
expect 403 as=rita POST $repos/team/app.git/git-receive-pack \
    -H 'Content-Type: application/x-git-receive-pack-request' -d 0000

for name in keys keys.git keys.git/ keys.git/modules/inner; do
    expect 200 as=kim GET "$repos/team/$name/info/refs?service=git-upload-pack"
    expect 403 as=dev GET "$repos/team/$name/info/refs?service=git-upload-pack"
    expect 403 as=dev POST "$repos/team/$name/git-upload-pack" \
        -H 'Content-Type: application/x-git-upload-pack-request' -d 0000
done
for path in keys/.git/info/refs?service=git-upload-pack keys.git/{HEAD,info/refs,objects/info/packs}; do
    expect 403 as=dev GET "$repos/team/$path"
done

# closed URL...: each shows the closed repository to kim, and is refused to dev.
closed() {
    local url
    for url; do
        expect 200 as=kim GET "$url"
        body_has marmalade
        expect 403 as=dev GET "$url"
    done
}

# unread URL...: none shows the closed repository to dev, whatever it is answered with.
unread() {
    local url
    for url; do
        request as=dev GET "$url" --location
        body_lacks marmalade
    done
}

note cgit
expect 200 GET /cgit/static/cgit.css
expect 200 GET /cgit/site.git --location
body_has everybody
expect 401 GET /cgit/team/app.git/
for url in team/app.git/{,tree/README,commit/?h=main,atom/,plain/README} team/tools/{,log/log/} '?url=team/app.git/log'; do
    expect 200 as=dev GET "/cgit/$url"
    body_has teamwork
done
closed /cgit/{,team/,team/keys.git/{,plain/README}} '/cgit/?url=team/keys.git/plain/README' '/cgit/?url=team/'
unread /cgit/team/{k,ke/,keys} '/cgit/?url=team/k' '/cgit/site.git/?url=team/keys.git/log' \
    '/cgit/site.git/?r=team/keys.git' '/cgit/site.git/?p=repolist' '/cgit/site.git/?--query%3Durl%3Dteam/keys.git'
expect 403 as=dev GET /cgit/site.git/ls_cache

note gitweb
expect 200 GET /gitweb/static/gitweb.css
expect 200 GET '/gitweb/?p=site.git'
body_has everybody
expect 200 as=dev GET '/gitweb/gitweb.cgi?p=team/app.git;a=blob_plain;f=README;hb=HEAD'
body_is teamwork
closed /gitweb/{,'?p=team/keys.git;a=log','index.cgi?a=log&p=team/keys.git','?p=site.git;a=project_list'}
unread '/gitweb/?a=log;p=team/keys.git&p=site.git' '/gitweb/?p=team/%u006Beys.git' '/gitweb/?%u0070=team/keys.git;p=site.git' \
    /gitweb/gitweb.cgi/{team/keys.git,nothing} '/gitweb/?p=team/keys.git;p=site.git'
expect 403 as=dev POST '/gitweb/?p=site.git' -d p=team/keys.git

note 'a wrong prefix closes it'
policy git <"$ROOT/conf/examples/git.acl"
expect 403 as=kim GET "$repos/site.git/info/refs?service=git-upload-pack"

done_testing
