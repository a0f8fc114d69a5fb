<?php

// Usage: differential.php PORT names|queries|multipart, from php.t.
// Whenever the gate lets a request through, it must have judged the value that
// PHP then sees. For a lone parameter, it must refuse exactly the arrays.
// phpcs:disable PSR1.Files.SideEffects

const FORM = 'application/x-www-form-urlencoded';

// Returns null if the gate refuses; else the resource and PHP's two values.
function send($script, $query, $type, $body)
{
    $socket = stream_socket_client("tcp://127.0.0.1:{$GLOBALS['argv'][1]}");
    $length = strlen($body);
    fwrite($socket, "POST /$script.php?$query HTTP/1.0\r\nHost: 127.0.0.1\r\n"
        . "Content-Type: $type\r\nContent-Length: $length\r\n\r\n$body");
    [$head, $answer] = explode("\r\n\r\n", stream_get_contents($socket), 2);
    return match (substr($head, 9, 3)) {
        '200' => unserialize(strstr($answer, 'a:3:{')),
        '403' => null,
    };
}

function pick(...$choices)
{
    return $choices[mt_rand(0, count($choices) - 1)];
}

// Mostly the first choice.
function usually($usual, ...$others)
{
    return mt_rand(0, 11) ? $usual : pick(...$others);
}

function multipart($name, $value)
{
    return "--X\r\nContent-Disposition: form-data; name=\"$name\"\r\n\r\n$value\r\n--X--\r\n";
}

function names()
{
    foreach (['', ' ', '[', "\t"] as $before) {
        foreach (['_', '.', ' ', '[', ']'] as $between) {
            foreach (['', ' ', '[', '[]', '[ ]', '[x]y', '[x][', ']', "\0z", "[\0]"] as $after) {
                $name = "{$before}a{$between}b$after";
                yield match (str_contains($name, "\0") ? mt_rand(0, 1) : mt_rand(0, 2)) {
                    0 => [urlencode($name) . '=1', FORM, ''],
                    1 => ['', FORM, pick($name, rawurlencode($name)) . '=1'],
                    2 => ['', 'multipart/form-data; boundary=X', multipart($name, '1')],
                };
            }
        }
    }
}

function pairs()
{
    $text = '';
    for ($count = mt_rand(0, 2); $count > 0; $count--) {
        $text .= pick('a_b', 'a.b', 'a+b', '%61%5Fb', 'a[b', 'A_b', 'a_b%', 'x')
            . usually('=', '', '==', '%3D')
            . pick('1', '1', '%31', '%3', '%%31', '%2531', '1+1', '%zz', '%C3%A9', '', '1%00', '1%2F2')
            . usually('&', ';', '&&', '%26', str_repeat('&x', 1000) . '&');
    }
    return $text;
}

function queries()
{
    for ($i = 0; $i < 400; $i++) {
        yield [pairs(), usually(FORM, strtoupper(FORM), FORM . ';x', FORM . ',x', FORM . 'x', 'text/plain'), pairs()];
    }
}

function part()
{
    $end = usually("\r\n", "\n", "\r");
    $name = usually('name="a_b"', 'name=a_b', "name='a_b'", 'NAME="a.b"', 'name ="a_b"', 'name=="a_b"', 'name="a\\_b"');
    $more = usually('', '; filename="f"', '; filename=""', '; name="x"', '; x="\\"; name=y"', "; x='", '; filename*=f');
    return '--X' . usually('', ' ', 'Y', '--') . $end
        . usually('', "Content-Type: text/plain$end", "Content-Disposition: form-data; name=x$end", "\0$end")
        . usually('Content-Disposition:', 'content-disposition:', 'Content-Disposition :', ' Content-Disposition:')
        . ' form-data;' . usually(' ', '', ';', "$end ") . pick($name, $name, 'name="x"') . $more . $end . $end
        . usually('1', '2', '', "1\r", "1\n--", '1--X', str_repeat('x', 5120) . multipart('a_b', '3')) . $end;
}

function bodies()
{
    for ($i = 0; $i < 500; $i++) {
        $boundary = usually('boundary=X', 'boundary="X"', 'BOUNDARY=X', 'boundary=X,Y', 'xboundary=Y; boundary=X');
        $body = usually('', "preamble\r\n", str_repeat('x', 5120)) . part() . pick('', part())
            . usually("--X--\r\n", '', '--X', "--X--\r\n" . multipart('a_b', '4'));
        yield ['', "multipart/form-data; $boundary", $body];
    }
}

mt_srand(1);
$counts = ['with a value' => 0, 'without one' => 0, 'refused' => 0];
$requests = ['names' => 'names', 'queries' => 'queries', 'multipart' => 'bodies'][$argv[2]]();
foreach ($requests as $request) {
    $routed = send('routed', ...$request);
    if ($routed) {
        $values = array_unique(array_filter(array_slice($routed, 1), fn ($value) => $value !== null));
        $agrees = count($values) <= 1 && $routed[0] === rtrim('/v/' . implode($values), '/');
    } else {
        $agrees = $argv[2] !== 'names' || array_filter(send('unrouted', ...$request), 'is_array');
    }
    if (!$agrees) {
        fwrite(STDERR, var_export(['request' => $request, 'seen' => $routed], true));
        exit(1);
    }
    $counts[$routed ? ($routed[0] === '/v' ? 'without one' : 'with a value') : 'refused']++;
}
echo $argv[2], ': ', json_encode($counts), "\n";
exit(min($counts) >= 5 ? 0 : 1);
