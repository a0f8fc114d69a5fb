<?php

// phpcs:disable PSR1.Files.SideEffects

// Writes a random tree of .htaccess files, and the requests to ask about it.
// usage: htaccess_tree.php SEED DOCROOT FOLDER-FOR-PASSWORD-FILES >REQUESTS
// Each request is a line: METHOD PATH ADDRESS USER:PASSWORD (or "-").

const USERS = ['ann', 'bob', 'cy'];
const RANGES = ['127.1.0.1', '127.1', '127.2.0.0/16', '127.1.0.9/255.255.255.0', '127.2.7.', '127.0.0.0/14'];
const ADDRESSES = ['127.1.0.1', '127.1.5.5', '127.2.7.7', '127.9.0.1'];
const FILES = ['a.txt', 'a.sql', 'b.sql', 'B.BAK'];
const SECTIONS = [
    'Files a.txt', 'Files "*.sql"', 'Files a.*', 'Files ?.sql', 'Files *', 'Files ~ "^a"',
    'FilesMatch "\.(sql|txt)$"', 'FilesMatch "(?i)\.bak$"', 'FilesMatch "^[a-b]\.\w+$"',
];

function pick(array $choices)
{
    return $choices[mt_rand(0, count($choices) - 1)];
}

function chance(int $percent)
{
    return mt_rand(1, 100) <= $percent;
}

function some(array $choices)
{
    return implode(' ', array_unique([pick($choices), pick($choices)]));
}

function limited(string $text)
{
    $tag = pick(['Limit', 'LimitExcept']);
    $methods = pick(['GET', 'POST', 'GET POST']);
    return chance(12) && !str_contains($text, '<Limit') ? "<$tag $methods>\n$text</$tag>\n" : $text;
}

function requirement(bool $mayNegate, int $depth)
{
    if ($depth < 2 && chance(30)) {
        $tag = pick($mayNegate ? ['RequireAll', 'RequireAny', 'RequireNone'] : ['RequireAll', 'RequireAny']);
        $text = requirement(false, $depth + 1) . requirement($tag === 'RequireAll', $depth + 1);
        return limited("<$tag>\n$text</$tag>\n");
    }
    return limited('Require ' . ($mayNegate && chance(50) ? 'not ' : '') . pick([
        'valid-user', 'valid-user', 'user ' . some(USERS), 'group ' . some(['staff', 'Board', 'none']),
        'ip ' . some(RANGES), 'ip ' . pick(RANGES), 'all granted', pick(['all denied', 'local', 'method GET']),
    ]) . "\n");
}

function rules(string $secrets)
{
    $text = '';
    if (chance(40)) {
        $text .= "AuthType Basic\nAuthName x\nAuthUserFile $secrets/users" . mt_rand(0, 1) . "\n";
    }
    $text .= chance(15) ? "AuthGroupFile $secrets/groups" . mt_rand(0, 1) . "\n" : '';
    $text .= chance(15) ? 'AuthMerging ' . pick(['And', 'Or']) . "\n" : '';
    for ($count = pick([0, 1, 1, 1, 2]); $count > 0; $count--) {
        $text .= requirement(false, 0);
    }
    if (chance(30)) {
        $text .= chance(70) ? 'Order ' . pick(['allow,deny', 'Deny,Allow']) . "\n" : '';
        $text .= chance(80) ? limited('Allow from ' . pick(['all', some(RANGES), some(RANGES)]) . "\n") : '';
        $text .= chance(60) ? limited('deny from ' . pick(['all', pick(RANGES)]) . "\n") : '';
        $text .= chance(40) ? 'Satisfy ' . pick(['any', 'Any', 'all']) . "\n" : '';
    }
    return $text;
}

[, $seed, $root, $secrets] = $argv;
mt_srand((int) $seed);

// Each name has one of two passwords in each file, salted or not.
$logins = ['-'];
foreach ([0, 1] as $file) {
    $users = '';
    foreach (array_filter(USERS, fn () => chance(80)) as $user) {
        $password = chance(70) ? "$user's first" : "$user's second";
        $hash = chance(70)
            ? '{SHA}' . base64_encode(sha1($password, true))
            : crypt($password, '$1$' . mt_rand(1000, 9999));
        $users .= "$user:$hash\n";
        $logins[] = "$user:$password";
    }
    file_put_contents("$secrets/users$file", $users);
    file_put_contents("$secrets/groups$file", 'staff: ' . some(USERS) . "\nboard: " . pick(USERS) . "\n");
}

foreach (['', '/x', '/x/y', '/x/y/z', '/x/old.sql', '/w'] as $folder) {
    is_dir("$root$folder") || mkdir("$root$folder");
    $text = $folder === ''
        ? "AuthType Basic\nAuthName x\nAuthUserFile $secrets/users0\nAuthGroupFile $secrets/groups0\n"
        : '';
    $text .= chance($folder === '' ? 30 : 70) ? rules($secrets) : '';
    while (chance(30)) {
        $section = pick(SECTIONS);
        $text .= "<$section>\n" . rules($secrets) . '</' . strtok($section, ' ') . ">\n";
    }
    file_put_contents("$root$folder/.htaccess", $text);
    foreach (FILES as $file) {
        file_put_contents("$root$folder/$file", 'content');
    }
    // The last two do not exist at the import, and may only be more closed.
    foreach ([...FILES, 'new.sql', 'a.new'] as $file) {
        foreach (ADDRESSES as $address) {
            foreach (array_unique($logins) as $login) {
                echo "GET $folder/$file $address $login\n", chance(25) ? "POST $folder/$file $address $login\n" : '';
            }
        }
    }
}
