<?php

declare(strict_types=1);

require __DIR__ . '/../mod_acl.php';
require __DIR__ . '/../Register.php';

$register = new Samples\Register(ModAcl\Gate::fromServer(), new PDO("sqlite:{$_SERVER['SAMPLES_DB']}"));
$register->serve($_SERVER['REQUEST_METHOD'], strtok($_SERVER['REQUEST_URI'], '?') ?: '/');
