<?php

// Gives MOOP one login. PHP runs this file before each of MOOP's scripts, by auto_prepend_file.
// It fills MOOP's session as MOOP's own login does, for the user whom the gate has identified.

declare(strict_types=1);

use ModAcl\Login;

require_once 'mod_acl_login.php';

(static function (): void {
    $folder = dirname($_SERVER['SCRIPT_FILENAME']);
    while (!is_file("$folder/includes/access_control.php")) {
        if ($folder === dirname($folder)) {
            return; // The script is not one of MOOP's.
        }
        $folder = dirname($folder);
    }

    // Every route of the recipe leads to one of these. Any other resource means that its mount is wrong.
    if (!preg_match('#^/(organisms(/|$)|moop-(pages|admin|names/))#', $_SERVER['ACL_RESOURCE'] ?? '')) {
        error_log('mod_acl: no route of moop.acl decided about this URL; check its mount line');
        http_response_code(403);
        exit;
    }

    $settings = (static fn (): array => require "$folder/config/site_config.php")();
    $user = Login::user();
    $level = match (true) {
        Login::isAdmin() => 'ADMIN',
        $user !== null => 'COLLABORATOR',
        in_array('institute', Login::networks(), true) => 'IP_IN_RANGE',
        default => null,
    };
    $accounts = $user !== null && is_readable($settings['users_file'])
        ? json_decode((string) file_get_contents($settings['users_file']), true)
        : [];
    $isSecure = !in_array(strtolower($_SERVER['HTTPS'] ?? ''), ['', 'off'], true);

    Login::session([
        'logged_in' => $level === null ? null : true,
        'username' => $level === 'IP_IN_RANGE' ? "IP_USER_{$_SERVER['REMOTE_ADDR']}" : $user,
        'role' => $level === 'ADMIN' ? 'admin' : null,
        'access_level' => $level,
        'access' => $level === null ? null : $accounts[$user ?? '']['access'] ?? [],
    ], ['name' => $isSecure ? 'MOOPSESS_S' : 'MOOPSESS', 'cookie_secure' => $isSecure, 'cookie_samesite' => 'Lax']);

    // MOOP names the page to return to by its whole URL. The gate takes a path, and checks it.
    $home = "/{$settings['site']}/";
    $return = is_string($_GET['return'] ?? null) ? preg_replace('#^https?://[^/]*#', '', $_GET['return']) : null;
    match ($_SERVER['SCRIPT_FILENAME']) {
        "$folder/login.php" => Login::redirectToLogin($return ?: $home),
        "$folder/logout.php" => Login::redirectToLogout($home),
        default => null,
    };
})();
