<?php

// A client for HTTP/1.1 and HTTP/2 that sends exactly the bytes it is given.
// curl tidies them, and it fails or spins when an HTTP/2 server answers before
// the body has been sent. Each function returns the status and the body.

// What an HTTP/2 client may send without waiting for the server's leave.
const HTTP2_WINDOW = 65535;

function connect($port)
{
    $socket = stream_socket_client("tcp://127.0.0.1:$port");
    stream_set_timeout($socket, 60);
    return $socket;
}

function http1($port, $method, $target, $headers, $body)
{
    $text = "$method $target HTTP/1.1\r\nconnection: close\r\n";
    if ($body !== null && !isset($headers['content-length'])) {
        $headers['transfer-encoding'] = 'chunked';
        $chunks = array_map(fn ($chunk) => dechex(strlen($chunk)) . "\r\n$chunk\r\n", str_split($body, 5000));
        $body = implode('', $chunks) . "0\r\n\r\n";
    }
    foreach ($headers as $name => $value) {
        $text .= "$name: $value\r\n";
    }
    $socket = connect($port);
    fwrite($socket, "$text\r\n$body");
    $head = stream_get_line($socket, 65536, "\r\n\r\n");
    $answer = stream_get_contents($socket);
    if (stripos($head, 'transfer-encoding: chunked')) {
        $answer = file_get_contents('php://filter/read=dechunk/resource=data:;base64,' . base64_encode($answer));
    }
    return [(int) substr($head, 9, 3), $answer];
}

function frame($type, $flags, $stream, $payload)
{
    return substr(pack('NCCN', strlen($payload), $type, $flags, $stream), 1) . $payload;
}

// A string in HPACK, of at most 254 bytes.
function hpack_string($text)
{
    return (strlen($text) < 127 ? chr(strlen($text)) : "\x7f" . chr(strlen($text) - 127)) . $text;
}

// The :status that a block of headers starts with.
function hpack_status($block)
{
    if (ord($block[0]) & 0x80) {
        return [8 => 200, 204, 206, 304, 400, 404, 500][ord($block[0]) & 0x7f];
    }
    if (!(ord($block[1]) & 0x80)) {
        return (int) substr($block, 2, 3);
    }
    // In Huffman's code, 0 to 2 take five bits, and 3 to 9 six bits from 25 on.
    preg_match('/^(000..|01....)(000..|01....)(000..|01....)/', vsprintf('%08b%08b', unpack('C2', $block, 2)), $codes);
    return (int) implode('', array_map(fn ($code) => bindec($code) % 22, array_slice($codes, 1)));
}

function http2($port, $method, $target, $headers, $body)
{
    [$data, $head, $reset, $settings, $ends, $endsHead] = [0, 1, 3, 4, 1, 4];
    $block = '';
    $first = [':method' => $method, ':scheme' => 'http', ':path' => $target, ':authority' => $headers['host']];
    foreach ($first + array_diff_key($headers, ['host' => 0]) as $name => $value) {
        $block .= "\0" . hpack_string($name) . hpack_string($value);
    }
    $text = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" . frame($settings, 0, 0, '')
        . frame($head, $endsHead | ($body === null ? $ends : 0), 1, $block);
    if ($body !== null) {
        $text .= implode('', array_map(fn ($chunk) => frame($data, 0, 1, $chunk), str_split($body, 5000)))
            . frame($data, $ends, 1, '');
    }
    $socket = connect($port);
    fwrite($socket, $text);
    for ([$status, $answer] = [0, '']; strlen($start = stream_get_contents($socket, 9)) === 9;) {
        $frame = unpack('Nlength/Ctype/Cflags/Nstream', "\0$start");
        $payload = $frame['length'] ? stream_get_contents($socket, $frame['length']) : '';
        $status = $status ?: ($frame['type'] === $head ? hpack_status($payload) : 0);
        $answer .= $frame['type'] === $data ? $payload : '';
        if ($frame['stream'] && ($frame['type'] === $reset || $frame['flags'] & $ends)) {
            break;
        }
    }
    return [$status, $answer];
}
