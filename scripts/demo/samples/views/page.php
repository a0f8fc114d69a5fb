<!doctype html>
<html lang="en">
<head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Samples</title>
    <link rel="icon" href="data:,">
    <script src="/_acl/share.js" defer></script>
    <style>
        :root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif; }
        body { max-width: 44rem; margin: 2rem auto; padding: 0 1rem; }
        header, form { display: flex; flex-wrap: wrap; gap: .75rem; align-items: baseline; }
        header form { margin-left: auto; }
        table { width: 100%; border-collapse: collapse; }
        th, td { padding: .5rem 0; border-bottom: 1px solid #8884; text-align: left; }
        td:last-child { text-align: right; }
        input, select, button { padding: .25rem .75rem; font: inherit; }
    </style>
</head>
<body>
<header>
    <a href="/samples">All samples</a>
    <?php if ($user !== null) : ?>
        <form method="post" action="/_acl/logout"><?= $text($user) ?> <button>Log out</button></form>
    <?php endif ?>
</header>
<main>
    <?php require __DIR__ . "/$view.php" ?>
</main>
</body>
</html>
