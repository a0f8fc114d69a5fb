<?php

// usage: conform.php OPENAPI EXCHANGES [--complete]
// Prints each way in which the recorded exchanges depart from the description. With --complete, an operation that
// never succeeded is one too.

declare(strict_types=1);

require 'JsonSchema/autoload.php';

$spec = json_decode(file_get_contents($argv[1]), flags: JSON_THROW_ON_ERROR);
$storage = new JsonSchema\SchemaStorage();
$storage->addSchema('file://openapi', $spec);

$faultsOf = static function (object $content, string $type, string $text) use ($storage): array {
    if (!isset($content->$type)) {
        return ["the type '$type' is not described"];
    }
    $value = $type === 'application/json' ? json_decode($text, flags: JSON_THROW_ON_ERROR) : $text;
    $validator = new JsonSchema\Validator(new JsonSchema\Constraints\Factory($storage));
    $validator->validate($value, $content->$type->schema);
    return array_map(static fn ($error) => "{$error['property']}: {$error['message']}", $validator->getErrors());
};

$succeeded = [];
foreach (array_chunk(explode("\0", file_get_contents($argv[2]), -1), 5) as $fields) {
    $exchange = (object) array_combine(['method', 'path', 'status', 'headers', 'body'], $fields);
    $type = preg_match('/^content-type: ([^;\s]+)/im', $exchange->headers, $match) ? $match[1] : '';
    $operation = $spec->paths->{$exchange->path}->{strtolower($exchange->method)} ?? null;
    $response = $exchange->status < 400
        ? $operation?->responses->{$exchange->status} ?? null
        : $spec->components->responses->Error;
    $response = $response ? $storage->resolveRefSchema($response) : null;
    if ($response === null) {
        $faults = ['this answer is not described'];
    } elseif (isset($response->content)) {
        $faults = $faultsOf($response->content, $type, $exchange->body);
    } else {
        $faults = $exchange->body === '' ? [] : ['there is a body'];
    }
    if ($operation !== null && $exchange->status < 400) {
        $succeeded[$operation->operationId] = true;
    }
    foreach ($faults as $fault) {
        echo "$exchange->method $exchange->path $exchange->status: $fault\n";
    }
}

foreach (in_array('--complete', $argv, true) ? $spec->paths : [] as $methods) {
    foreach ($methods as $operation) {
        echo isset($succeeded[$operation->operationId]) ? '' : "$operation->operationId never succeeded\n";
    }
}
