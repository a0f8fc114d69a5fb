<?php

// Calls the helper's method "call" with the JSON "arguments", and answers with its result or its exception.
// The call "variable" answers with one of $_SERVER.
// With "crowd", it first waits until that many requests are inside this script.

declare(strict_types=1);

require getenv('SAMPLES') . '/mod_acl.php';

if (isset($_GET['crowd'])) {
    $arrivals = getenv('SAMPLES_DATA') . '/arrivals';
    file_put_contents($arrivals, '.', FILE_APPEND | LOCK_EX);
    for ($tries = 0; strlen(file_get_contents($arrivals)) < $_GET['crowd']; $tries++) {
        $tries < 6000 ? usleep(10000) : exit('the others never came');
    }
}
$_SERVER = json_decode($_GET['server'] ?? '{}', true) + $_SERVER;
if ($_GET['call'] === 'variable') {
    exit(json_encode($_SERVER[json_decode($_GET['arguments'])[0]]));
}
try {
    echo json_encode(ModAcl\Gate::fromServer()->{$_GET['call']}(...json_decode($_GET['arguments'], true)));
} catch (Exception $failure) {
    echo $failure->getCode(), ' ', $failure->getMessage();
}
