<?php

/**
 * Makes the gate's user LOVD3's. PHP runs this before each of LOVD3's scripts: see lovd.conf.
 *
 * LOVD3 knows its user by a name and a password hash in its session, whose name it keeps in its database.
 * So this reads both from there, with the settings in LOVD3's own config.ini.php.
 */

declare(strict_types=1);

use ModAcl\Login;

require_once 'mod_acl_login.php';

(static function (): void {
    // A script lies in LOVD3's folder, or in one directly below it.
    $depth = is_file(dirname($_SERVER['SCRIPT_FILENAME']) . '/config.ini.php') ? 1 : 2;
    $home = rtrim(dirname($_SERVER['SCRIPT_NAME'], $depth), '/') . '/';
    $text = (string) file_get_contents(dirname($_SERVER['SCRIPT_FILENAME'], $depth) . '/config.ini.php');
    preg_match_all('/^\h*(\w+) *=(.*?)\h*\r?$/m', $text, $lines);
    $values = array_map(static fn (string $value): string => trim($value, ' "\''), $lines[2]);
    $settings = array_filter(array_combine($lines[1], $values)) + ['hostname' => 'localhost', 'table_prefix' => 'lovd'];

    $prefix = $settings['table_prefix'];
    $database = new PDO(
        "mysql:host=$settings[hostname];dbname=$settings[database];charset=utf8mb4",
        $settings['username'],
        $settings['password'] ?? '',
    );
    /** The account that is named $name, or null. The database alone would take "ädä" for "ada". */
    $account = static function (?string $name) use ($database, $prefix): ?array {
        if ($name === null) {
            return null;
        }
        $query = $database->prepare("SELECT id, username, password, password_autogen, last_login FROM {$prefix}_users
            WHERE username = ? AND id > 0");
        $query->execute([$name]);
        $row = $query->fetch(PDO::FETCH_ASSOC);
        return $row && strcasecmp($row['username'], $name) === 0 ? $row : null;
    };

    $user = $account(Login::user());
    $signature = (string) $database->query("SELECT signature FROM {$prefix}_status")->fetchColumn();
    $options = ['name' => 'PHPSESSID_' . md5($signature), 'cookie_path' => $home];
    Login::session(['auth' => $user], $options);
    if ($user && !array_key_exists('last_login', $_SESSION)) {
        // The session is new, so record the login as LOVD3 would.
        Login::session(['last_login' => $user['last_login'] ?? ''], $options);
        $database->prepare("UPDATE {$prefix}_users SET phpsessid = ?, last_login = NOW() WHERE id = ?")
            ->execute([session_id(), $user['id']]);
    }

    // After a reset, LOVD3's own form takes the mailed code and makes it the password. It gets nothing else, since
    // it would otherwise be a way to guess passwords that the gate does not throttle.
    $isPost = $_SERVER['REQUEST_METHOD'] === 'POST';
    if (Login::script() === 'reset_password.php' && $isPost) {
        setcookie('lovd_unlocking', '1', ['expires' => time() + 3600, 'path' => $home, 'httponly' => true]);
    }
    if (Login::script() === 'login.php' && !$user && isset($_COOKIE['lovd_unlocking'])) {
        if (!$isPost) {
            return;
        }
        setcookie('lovd_unlocking', '', ['path' => $home]);
        $hash = $account((string) filter_input(INPUT_POST, 'username'))['password_autogen'] ?? '';
        if (hash_equals($hash, md5((string) filter_input(INPUT_POST, 'password')))) {
            return;
        }
    }

    // The gate takes only a path of this site for the page to return to.
    $referrer = parse_url($_SERVER['HTTP_REFERER'] ?? '') ?: [];
    $back = ($referrer['path'] ?? '') . (isset($referrer['query']) ? "?$referrer[query]" : '');
    $isPage = str_starts_with($back, $home) && !preg_match('#/(_acl|log(in|out)|reset_password)\b#', $back);
    match (Login::script()) {
        'login.php' => $user ? null : Login::redirectToLogin($isPage ? $back : $home),
        'logout.php' => Login::redirectToLogout($home),
        default => null,
    };
})();
