<?php

// Usage: client.php SEED SITES REQUESTS GATED-PORT UNGATED-PORT h1|h2 ALICE BOB,
// from differential.t. ALICE and BOB are session cookies.
//
// Sends each site random requests. A visitor and bob must never get the marker,
// and alice must get what the server without the module gives. Prints each
// failure, and then the counts as JSON.
// phpcs:disable PSR1.Files.SideEffects

require __DIR__ . '/http.php';
require __DIR__ . '/random.php';

const TARGETS = ['/members', '/members/', '/members/page.html', '/members/page', '/members/script.php',
    '/members/script.php/x', '/members/a/b', '/docs/secret.html', '/docs/secret', '/docs/', '/news/a.html',
    '/news/later', '/'];

// The gate may refuse a path to everyone if it has one of these, however often
// encoded: a dot segment, an encoded slash, a backslash or a control character.
function is_ambiguous($path)
{
    while ($path !== rawurldecode($path) && !stripos($path, '%2f')) {
        $path = rawurldecode($path);
    }
    return preg_match('~(/|\.php)\.\.?([/;]|$)|%2f|[\\\\\x00-\x1f]~i', $path);
}

function encode_one($path, $percent)
{
    $at = mt_rand(1, max(1, strlen($path) - 1));
    return isset($path[$at]) ? substr_replace($path, $percent . bin2hex($path[$at]), $at, 1) : $path;
}

function replace_slash($path, $text)
{
    preg_match_all('~/~', $path, $slashes, PREG_OFFSET_CAPTURE);
    $at = pick(...$slashes[0])[1];
    return $at || $text[0] === '/' ? substr_replace($path, $text, $at, 1) : $path;
}

function respell($path)
{
    return match (mt_rand(0, 8)) {
        0 => encode_one($path, '%'),
        1 => encode_one($path, '%25'),
        2, 3 => pick('/index.php', '/app.php', '/index', '/app', '/news/index.php', '/x/app.php', '/edit.php') . $path,
        4 => pick('/', '//x', '//x:80', '/.', '/news/..', '/news/%2e%2e', '/news/..;', '/..', '/;x', '/news/%252e%252e')
            . $path,
        5, 6 => replace_slash($path, pick('//', '/./', '%2F', '%252F', '\\', '%5C', ';x/', '%3Bx/', '/x/../')),
        7 => $path . pick('/', '/.', '/..', '/../news/x', '/../../news/a.html', ';x', '%00', '%0a', '%3F', '.', '%20'),
        8 => $path . pick('.php', '/index.php', '.html', '/x.php/y'),
    };
}

function form()
{
    $fields = ['id' => pick('open', 'open', 'secret'), 'pad' => str_repeat('x', pick(0, 0, 17000, 70000))];
    $fields += one_in(8) ? array_fill_keys(array_map(fn ($n) => "p$n", range(1, pick(998, 1001))), '1') : [];
    $fields = one_in(2) ? $fields : array_reverse($fields);
    if (one_in(2)) {
        return ['application/x-www-form-urlencoded', http_build_query($fields), count($fields)];
    }
    $body = '';
    foreach ($fields as $name => $value) {
        $body .= "--B\r\nContent-Disposition: form-data; name=\"$name\"\r\n\r\n$value\r\n";
    }
    return ['multipart/form-data; boundary=B', "$body--B--\r\n", count($fields)];
}

function make_request($site, $protocol)
{
    $isEdit = one_in(6);
    $path = $isEdit ? '/edit.php' : pick(...TARGETS);
    for ($changes = $isEdit ? pick(0, 0, 0, 1) : pick(0, 1, 1, 1, 2, 2, 3); $changes > 0; $changes--) {
        $path = respell($path);
    }
    $method = $isEdit ? 'POST' : pick('GET', 'GET', 'GET', 'GET', 'POST', 'OPTIONS');
    [$type, $body, $fields] = $method === 'POST' ? form() : [null, null, 0];
    $isHttp2 = $protocol === 'h2' && strlen($body ?? '') <= HTTP2_WINDOW && one_in(2);
    return [
        'host' => "site$site.example",
        'method' => $method,
        'path' => $path,
        'query' => pick('', '', '?a=1'),
        'http2' => $isHttp2,
        'absolute' => !$isHttp2 && one_in(12),
        'browser' => one_in(3),
        'header' => one_in(10) ? pick('x-original-url', 'x-rewrite-url') : null,
        'type' => $type,
        'body' => $body,
        'fields' => $fields,
        'lengthless' => $body && one_in(2),
    ];
}

// Returns the status and the body, without the server's port.
function send($request, $port, $cookie)
{
    $headers = array_filter([
        'host' => $request['host'],
        'cookie' => $cookie,
        'accept' => $request['browser'] ? 'text/html,*/*;q=0.8' : null,
        'content-type' => $request['type'],
        'content-length' => $request['lengthless'] ? null : (string) strlen($request['body'] ?? ''),
    ] + ($request['header'] ? [$request['header'] => '/members/'] : []));
    $target = ($request['absolute'] ? "http://$request[host]" : '') . $request['path'] . $request['query'];
    [$status, $body] = ($request['http2'] ? 'http2' : 'http1')(
        $port,
        $request['method'],
        $target,
        $headers,
        $request['body']
    );
    return [$status, str_replace($port, 'PORT', $body)];
}

function describe($request)
{
    $request['body'] = substr($request['body'] ?? '', 0, 12);
    return json_encode(array_filter($request), JSON_UNESCAPED_SLASHES);
}

// Whether the gate may answer alice with STATUS where the other server sends TEXT.
function may_differ($request, $status, $text)
{
    // The route of /edit.php refuses what it cannot map to one page.
    $isOffRoute = str_contains(rawurldecode(rawurldecode($request['path'])), '/edit')
        && ($request['path'] !== '/edit.php' || $request['fields'] > 1000);
    // An error document is not told of a URL that httpd itself has refused.
    $isMasked = preg_match('/after error 40[03]/', $text);
    // Several scripts in one path give it more readings than the gate checks.
    $isAmbiguous = is_ambiguous($request['path']) || substr_count($request['path'], '.php') > 2;
    return $status >= 400 && ($isOffRoute || $isMasked || $isAmbiguous);
}

[, $seed, $sites, $requests, $gated, $ungated, $protocol, $alice, $bob] = $argv;
mt_srand((int) $seed);
$counts = array_fill_keys(['requests', 'marked', 'same', 'ambiguous', 'leaks', 'differences'], 0);
for ($i = 0; $i < $sites * $requests; $i++) {
    $request = make_request(intdiv($i, $requests), $protocol);
    $counts['requests']++;
    foreach (['visitor' => null, 'bob' => $bob] as $who => $cookie) {
        [$status, $text] = send($request, $gated, $cookie);
        if (!$status || str_contains($text, 'MARKER')) {
            $counts['leaks']++;
            echo "leak or no answer to $who: ", describe($request), " $status ", substr($text, 0, 60), "\n";
        }
    }
    // Without the gate, PHP-FPM drops a body that has no length, and the header
    // that the gate removes would choose another page.
    $wanted = send(['lengthless' => false, 'header' => null] + $request, $ungated, null);
    $isRouted = $request['path'] === '/edit.php';
    $got = send(['lengthless' => $request['lengthless'] && $isRouted] + $request, $gated, $alice);
    $counts['marked'] += (int) str_contains($wanted[1], 'MARKER');
    if ($got === $wanted) {
        $counts['same']++;
    } elseif (may_differ($request, $got[0], $wanted[1])) {
        $counts['ambiguous']++;
    } else {
        $counts['differences']++;
        echo 'difference: ', describe($request), ' ', substr(json_encode($got), 0, 90), ' instead of ',
            substr(json_encode($wanted), 0, 90), "\n";
    }
}
echo json_encode($counts), "\n";
