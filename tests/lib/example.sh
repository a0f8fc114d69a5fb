# shellcheck shell=bash
# Private copies of the sites in conf/examples/, for the tests and the demo.
# Source tests/lib/server.sh first.

EXAMPLES=$ROOT/conf/examples
# shellcheck disable=SC2034 # For the caller.
MODELS=(moop lovd molgenis smaht cohort360)

# example_file NAME.acl|NAME.conf: prints the path of that file. A model whose recipe
# needs the real application has a stand-in of its own, and one with sample people
# gets those too.
example_file() {
    local samples=$ROOT/scripts/demo/models/${1%.acl}-samples.acl
    if [[ -e $ROOT/scripts/demo/models/$1 ]]; then
        echo "$ROOT/scripts/demo/models/$1"
    elif [[ -e $samples ]]; then
        cat "$EXAMPLES/$1" "$samples" >"$WORK/with-samples-$1"
        echo "$WORK/with-samples-$1"
    else
        echo "$EXAMPLES/$1"
    fi
}

# example_store NAME: makes a store from the example's policy.
example_store() {
    store_make "$1"
    policy "$1" <"$(example_file "$1.acl")"
}

# example_users FILE: prints the accounts that a policy declares.
example_users() {
    awk '$1 == "user" { print $2 }' "$1"
}

# example_conf NAME: prints the example's configuration, for the current store and
# with the site's files in $WORK/sites/NAME.
example_conf() {
    sed -E -e "s#127\\.0\\.0\\.1:8080#${MODEL_BACKEND:-}#" -e "s#/var/lib/mod_acl/$1\\.db#$ACL_STORE#" \
        -e "s#/(var/www|usr/share|var/lib)/$1#$WORK/sites/$1#" "$(example_file "$1.conf")"
}

# model_backend NAME: starts the stand-in for a model that is behind a proxy. Call it
# before model_site, which makes its files.
model_backend() {
    local site=$WORK/sites/$1
    grep -q '^ProxyPass' "$(example_file "$1.conf")" || return 0
    server_modules proxy proxy_http
    MODEL_BACKEND=127.0.0.1:$(free_port)
    process_start "$1.backend" "$WORK/$1.backend.log" env "EXAMPLE_NAME=$1" "EXAMPLE_POLICY=$site.acl" \
        "EXAMPLE_STYLE=$site.css" php -S "$MODEL_BACKEND" "$ROOT/scripts/demo/models/page.php"
    process_wait "$1.backend" grep -qs started "$WORK/$1.backend.log"
}

# model_site NAME: makes a small site with the URLs of one of the MODELS, and
# prints the configuration for it.
model_site() {
    local site=$WORK/sites/$1 file files=(index.php)
    case $1 in
    moop)
        files+=(tools/{organism,assembly,gene_set,search}.php api/download_file.php admin/index.php)
        for file in Octopus/v1 Octopus/v2 Tardigrade/v1; do
            mkdir -p "$site/data/genomes/$file"
            printf '>%s\nGATTACA\n' "$file" >"$site/data/genomes/$file/genome.fa"
        done
        ;;
    lovd) files+=({genes,variants,individuals,users,setup}.php) ;;
    esac
    for file in "${files[@]}"; do
        install -D -m 644 "$ROOT/scripts/demo/models/page.php" "$site/$file"
    done
    install -m 644 "$(example_file "$1.acl")" "$site.acl"
    install -m 644 "$ROOT/scripts/demo/demo.css" "$site.css"
    example_conf "$1"
    echo "SetEnv EXAMPLE_NAME $1"
    echo "SetEnv EXAMPLE_POLICY \"$site.acl\""
    echo "SetEnv EXAMPLE_STYLE \"$site.css\""
}

# Copies Debian's DokuWiki, with the recipe's files and with settings and data of
# its own. Sets WIKI_DATA.
dokuwiki_site() {
    local site=$WORK/sites/dokuwiki conf=$WORK/dokuwiki/conf
    WIKI_DATA=$WORK/dokuwiki/data
    mkdir -p "$site" "$conf" \
        "$WIKI_DATA"/{attic,cache,index,locks,log,media,media_attic,media_meta,meta,pages,tmp}
    cp -RL /usr/share/dokuwiki/* "$site"
    sed -i "1a define('DOKU_CONF', '$conf/');" "$site/inc/preload.php"
    cp -R "$EXAMPLES/dokuwiki/authacl" "$site/lib/plugins"
    cp "$EXAMPLES/dokuwiki/local.protected.php" "$conf"
    cp "$EXAMPLES/dokuwiki/acl.auth.txt" "$conf/acl.auth.php"
    cat >"$conf/local.php" <<END
<?php
\$conf['title'] = 'Club wiki';
\$conf['savedir'] = '$WIKI_DATA';
\$conf['updatecheck'] = 0;
\$conf['dnslookups'] = 0;
END
    server_own "$WORK/dokuwiki"
    server_modules headers rewrite
}

# dokuwiki_file pages/NAMESPACE/NAME.txt|media/NAMESPACE/NAME <TEXT
dokuwiki_file() {
    local file=$WIKI_DATA/$1
    mkdir -p "${file%/*}"
    cat >"$file"
    server_own "$WIKI_DATA"
}

# Copies scripts/demo/samples for the current store, and exports what its httpd.conf
# refers to. The server may be unable to run aclctl from the checkout.
samples_site() {
    export SAMPLES=$WORK/samples SAMPLES_DATA=$WORK/data ACLCTL=$WORK/aclctl
    cp -RL "$ROOT/scripts/demo/samples" "$SAMPLES"
    cp "$(type -P aclctl)" "$ACLCTL"
    mkdir -m 700 "$SAMPLES_DATA"
    aclctl token create samples --application >"$SAMPLES_DATA/token" 2>/dev/null
    server_own "$SAMPLES_DATA"
}
