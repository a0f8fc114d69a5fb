<?php

/**
 * Stands in for every script of the five example sites. It shows what it was
 * asked for, and links to the URLs that the example's policy has tests for.
 *
 * It is one file, so that it can be copied under any name.
 * phpcs:disable PSR1.Files.SideEffects
 */

declare(strict_types=1);

function variable(string $name): string
{
    $value = $_SERVER[$name] ?? getenv($name);
    return is_string($value) ? $value : '';
}

function cell(string $text): string
{
    return '<td>' . htmlspecialchars($text) . '</td>';
}

function trials(string $policy): string
{
    $pattern = '/^expect (allow|deny) +GET (\S+) ?(.*)$/m';
    preg_match_all($pattern, (string) file_get_contents($policy), $lines, PREG_SET_ORDER);
    $rows = '';
    foreach ($lines as [, $verdict, $url, $caller]) {
        $link = htmlspecialchars($url);
        $rows .= "<tr><td><a href=\"$link\">$link</a></td>" . cell($caller ?: 'a visitor') . cell($verdict) . "</tr>\n";
    }
    return $rows;
}

$name = htmlspecialchars(variable('EXAMPLE_NAME'));
$user = cell(variable('REMOTE_USER') ?: variable('HTTP_X_ACL_USER') ?: 'nobody');
$request = cell(variable('REQUEST_METHOD') . ' ' . variable('REQUEST_URI'));
$parameters = cell(urldecode(http_build_query($_POST + $_GET)));
$trials = trials(variable('EXAMPLE_POLICY'));
$style = (string) file_get_contents(variable('EXAMPLE_STYLE'));

echo <<<HTML
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Example: $name</title>
<link rel="stylesheet" href="/_acl/assets/style.css">
<style>$style</style>
<main>
<h1>Example: $name</h1>
<p>The gate let this request through. <a href="/_acl/login">Log in</a> or <a href="/_acl/logout">log out</a>.</p>
<table>
<tr><th>User</th>$user</tr>
<tr><th>Request</th>$request</tr>
<tr><th>Parameters</th>$parameters</tr>
</table>
<h2>Try</h2>
<table>
<tr><th>URL</th><th>As</th><th>The policy says</th></tr>
$trials</table>
</main>
</html>
HTML;
