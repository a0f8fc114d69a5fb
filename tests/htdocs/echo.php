<?php

// Answers with what an application sees of the request, as JSON.

declare(strict_types=1);

$body = (string) file_get_contents('php://input');
header('Content-Type: application/json');
echo json_encode([
    'sapi' => PHP_SAPI,
    'server' => $_SERVER,
    'headers' => array_change_key_case(getallheaders()),
    'get' => (object) $_GET,
    'post' => (object) $_POST,
    'cookies' => (object) $_COOKIE,
    'files' => (object) array_map(
        fn (array $file): string => is_string($file['tmp_name']) && $file['error'] === UPLOAD_ERR_OK
            ? (string) hash_file('sha256', $file['tmp_name'])
            : 'failed',
        $_FILES
    ),
    'body_length' => strlen($body),
    'body_sha256' => hash('sha256', $body),
], JSON_INVALID_UTF8_SUBSTITUTE | JSON_UNESCAPED_SLASHES);
