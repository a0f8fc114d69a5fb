<?php

// A front controller. Its settings, which sites.php puts before it, choose among
// the ways in which real ones find their page.

$uri = $_SERVER['REQUEST_URI'];
if ($settings['headers']) {
    $uri = $_SERVER['HTTP_X_ORIGINAL_URL'] ?? $_SERVER['HTTP_X_REWRITE_URL'] ?? $uri;
}
$sent = rawurldecode(preg_replace('~^http://[^/]*|\?.*~', '', $uri));
$path = match ($settings['source']) {
    'REQUEST_URI' => $sent,
    'parse_url' => rawurldecode((string) parse_url($uri, PHP_URL_PATH)),
    'PATH_INFO' => $_SERVER['PATH_INFO'] ?? $sent,
    'PATH_INFO decoded' => isset($_SERVER['PATH_INFO']) ? rawurldecode($_SERVER['PATH_INFO']) : $sent,
    'REDIRECT_URL' => $_SERVER['REDIRECT_URL'] ?? $sent,
    'query' => $_GET['q'] ?? $sent,
};
$script = preg_quote(basename($_SERVER['SCRIPT_FILENAME']), '~');
$path = preg_replace($settings['script anywhere'] ? "~^.*?/$script(/|$)~s" : "~^/*$script(/|$)~", '/', $path);
if ($settings['parameters']) {
    $path = preg_replace('~;[^/]*~', '', $path);
}
$segments = [];
foreach (array_diff(preg_split($settings['backslashes'] ? '~[/\\\\]~' : '~/~', $path), ['']) as $segment) {
    if ($settings['dots'] && $segment === '..') {
        array_pop($segments);
    } elseif (!$settings['dots'] || $segment !== '.') {
        $segments[] = $segment;
    }
}

header('Status: 200 OK', true, 200);
echo ($segments[0] ?? '') === 'members' ? 'MARKER' : 'open', ' /', implode('/', $segments),
    " $_SERVER[REQUEST_METHOD] ", md5(json_encode($_POST)),
    ($_SERVER['REDIRECT_STATUS'] ?? 0) >= 400 ? " after error $_SERVER[REDIRECT_STATUS]" : '';
