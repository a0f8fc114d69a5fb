<h1><?= $text($message) ?></h1>
