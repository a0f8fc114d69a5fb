<?php

// Usage: sites.php SEED COUNT FOLDER, from differential.t.
// Makes COUNT random sites in FOLDER, and prints their virtual hosts. What
// belongs to the gate stands in <IfModule>, so that both servers can read it.
// phpcs:disable PSR1.Files.SideEffects

require __DIR__ . '/random.php';

const MISSING = "RewriteCond %{REQUEST_FILENAME} !-f\nRewriteCond %{REQUEST_FILENAME} !-d\n";

function put($file, $text)
{
    is_dir(dirname($file)) || mkdir(dirname($file), 0755, true);
    file_put_contents($file, $text);
}

function make_files($root, $script)
{
    $settings = [
        'source' => pick('REQUEST_URI', 'parse_url', 'PATH_INFO', 'PATH_INFO decoded', 'REDIRECT_URL', 'query'),
    ];
    foreach (['headers', 'script anywhere', 'parameters', 'backslashes', 'dots'] as $habit) {
        $settings[$habit] = one_in(2);
    }
    put("$root/$script", '<?php $settings = ' . var_export($settings, true) . ' ?>'
        . file_get_contents(__DIR__ . '/app.php'));
    put("$root/edit.php", '<?php $id = $_POST["id"] ?? "secret";'
        . ' echo $id === "secret" ? "MARKER" : "open", " ", md5(json_encode($_POST));');
    put("$root/news/a.html", 'open news');
    put("$root/errors/static.html", 'static error');
    put("$root/errors/include.shtml", "<!--#include virtual=\"/$script\" -->");
    put("$root/docs/secret.html", 'MARKER document');
    put("$root/docs/open.html", 'open document');
    if (one_in(2)) {
        put("$root/members/" . pick('index.html', 'index.php', 'MARKER.txt'), 'MARKER index');
        put("$root/members/page.html", 'MARKER page');
        put("$root/members/script.php", '<?php echo "MARKER script";');
    }
    return json_encode($settings);
}

// Returns directives for the document root, and for the virtual host.
function front_controller($script)
{
    return pick(
        ['', ''],
        ["RewriteBase /\nRewriteRule ^$script$ - [L]\n" . MISSING . "RewriteRule . /$script [L]", ''], // WordPress
        ["RewriteRule \"/\\.|^\\.\" - [F]\n" . MISSING . "RewriteRule ^ $script [L]", ''], // Drupal
        [MISSING . "RewriteRule ^(.*)$ $script?q=$1 [L,QSA]", ''], // Drupal 6
        ["RewriteCond %{REQUEST_FILENAME} !-d\nRewriteCond %{REQUEST_URI} (.+)/$\nRewriteRule ^ %1 [L,R=301]\n"
            . MISSING . "RewriteRule ^ $script [L]", ''], // Laravel
        [MISSING . "RewriteRule ^(.*)$ $script/$1 [" . pick('L', 'END') . ']', ''], // CodeIgniter
        ["FallbackResource /$script", ''],
        ["ErrorDocument 404 /$script", ''],
        ['', "RewriteCond %{DOCUMENT_ROOT}%{REQUEST_URI} !-f\nRewriteRule ^ /$script [" . pick('L', 'PT') . ']'],
    );
}

function error_documents($script)
{
    $lines = '';
    foreach ([400, 401, 403, 404, 405, 413] as $status) {
        $document = pick('/errors/static', '/errors/include.shtml', '/missing.shtml', "/$script");
        $lines .= one_in(2) ? "ErrorDocument $status $document\n" : '';
    }
    return $lines;
}

function gate($root)
{
    $lines = "AuthMerging And\nRequire acl\n";
    return pick(
        "<Location />\n$lines</Location>",
        "<Location />\n$lines</Location>",
        "AclMandatory Off\n<Directory \"$root\">\n$lines</Directory>",
        "AclMandatory Off\n<LocationMatch \"^/+(members|docs|edit\\.php)(/|$)\">\n{$lines}AclMandatory On\n"
            . '</LocationMatch>',
    );
}

[, $seed, $count, $folder] = $argv;
mt_srand((int) $seed);
for ($site = 0; $site < $count; $site++) {
    $root = "$folder/$site";
    $script = pick('index.php', 'index.php', 'app.php');
    $settings = make_files($root, $script);
    [$directory, $host] = front_controller($script);
    $errors = error_documents($script);
    $options = pick('', ' MultiViews') . pick('', ' Indexes');
    $slashes = pick('Off', 'Off', 'On', 'NoDecode');
    $merge = pick('On', 'On', 'On', 'Off');
    $pathInfo = pick('Default', 'Default', 'On', 'Off');
    $gate = gate($root);
    echo <<<END
        <VirtualHost *>
        # $settings
        ServerName site$site.example
        DocumentRoot "$root"
        DirectoryIndex index.html index.php $script
        AllowEncodedSlashes $slashes
        MergeSlashes $merge
        AcceptPathInfo $pathInfo
        {$errors}RewriteEngine On
        $host
        <Directory "$root">
        Require all granted
        Options FollowSymLinks Includes$options
        RewriteEngine On
        $directory
        </Directory>
        <IfModule acl_module>
        $gate
        </IfModule>
        </VirtualHost>

        END;
}
