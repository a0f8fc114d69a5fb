<?php

declare(strict_types=1);

namespace ModAcl;

use RuntimeException;

/**
 * Gives a PHP application one login: its user is always the one whom mod_acl identified.
 *
 * A bridge is a short script that PHP runs before the application's own, by auto_prepend_file:
 *
 *     require_once 'mod_acl_login.php';
 *     use ModAcl\Login;
 *
 *     Login::session(['username' => Login::user(), 'is_admin' => Login::isAdmin() ?: null]);
 *     match (Login::script()) {
 *         'login.php' => Login::redirectToLogin('/shop/'),
 *         'logout.php' => Login::redirectToLogout('/shop/'),
 *         default => null,
 *     };
 *
 * This class reads only variables that the module sets, which no client can supply. It needs no token or store.
 */
final class Login
{
    /** The key under which a session records whose it is. */
    private const OWNER = 'mod_acl_user';

    /** The user's name. It is null for a visitor, and for a request that did not pass through the gate. */
    public static function user(): ?string
    {
        return self::variable('ACL_CLASS') === null ? null : self::variable('REMOTE_USER');
    }

    public static function isAdmin(): bool
    {
        return self::user() !== null && self::variable('ACL_CLASS') === 'admin';
    }

    /** @return list<string> the user's groups, nested ones included */
    public static function groups(): array
    {
        return self::names('ACL_GROUPS');
    }

    /** @return list<string> the policy's networks that hold the client's address */
    public static function networks(): array
    {
        return self::names('ACL_NETWORKS');
    }

    /** The user's full name, if the account has one. */
    public static function fullName(): ?string
    {
        return self::variable('ACL_NAME');
    }

    /** The user's mail address, if the account has one. */
    public static function email(): ?string
    {
        return self::variable('ACL_EMAIL');
    }

    /** The file name of the script that is about to run, without its folder, whichever URL led to it. */
    public static function script(): string
    {
        return basename(self::variable('SCRIPT_FILENAME') ?? '');
    }

    /**
     * Makes the application's session agree with the gate. Call it on every request, for visitors too.
     *
     * If the session was another user's, or the gate's login has ended, it is emptied and gets a new id. Then $values
     * are written over whatever the application put there. The session is closed again, so that the application's
     * own session_start() works as before. A visitor who has no session gets one only if there is a value to store.
     *
     * @param array<string, mixed> $values every key by which the application knows its user; null removes a key
     * @param array<string, mixed> $options for session_start(), such as the "name" of the application's session
     * @throws RuntimeException if the session cannot be written, which keeps the application from running
     */
    public static function session(array $values, array $options = []): void
    {
        $user = self::user();
        $present = array_filter($values, static fn (mixed $value): bool => $value !== null);
        $hasCookie = isset($_COOKIE[$options['name'] ?? session_name()]);
        if ($user === null && $present === [] && !$hasCookie && session_status() !== PHP_SESSION_ACTIVE) {
            return;
        }
        $wasActive = session_status() === PHP_SESSION_ACTIVE;
        $limiter = (string) session_cache_limiter();
        // The application decides how its pages are cached, so this start sends no such headers.
        self::check($wasActive || session_start($options + ['cache_limiter' => '', 'cookie_httponly' => true]));
        if (($_SESSION[self::OWNER] ?? null) !== $user) {
            $_SESSION = [];
            self::check(session_regenerate_id(true));
        }
        $_SESSION = $present + array_diff_key($_SESSION, $values);
        $_SESSION[self::OWNER] = $user;
        if (!$wasActive) {
            self::check(session_write_close());
            session_cache_limiter($limiter);
        }
    }

    /** The URL of the gate's login page, which leads on to the path $next. */
    public static function loginUrl(string $next = '/'): string
    {
        return self::url('login', $next);
    }

    /** The URL of the gate's logout page, which leads on to the path $next. */
    public static function logoutUrl(string $next = '/'): string
    {
        return self::url('logout', $next);
    }

    /** Answers the request with a redirect to loginUrl(), in place of the application's login page. */
    public static function redirectToLogin(string $next = '/'): never
    {
        self::redirect(self::loginUrl($next));
    }

    /** Answers the request with a redirect to logoutUrl(). The next call of session() ends the application's login. */
    public static function redirectToLogout(string $next = '/'): never
    {
        self::redirect(self::logoutUrl($next));
    }

    private static function url(string $page, string $next): string
    {
        return (self::variable('ACL_PREFIX') ?? '/_acl') . "/$page?next=" . rawurlencode($next);
    }

    private static function redirect(string $url): never
    {
        header('Cache-Control: no-store');
        header("Location: $url", true, 303);
        exit;
    }

    private static function check(bool $succeeded): void
    {
        if (!$succeeded) {
            throw new RuntimeException("mod_acl: cannot write the application's session; see session.save_path");
        }
    }

    /** @return list<string> */
    private static function names(string $variable): array
    {
        $names = self::variable($variable);
        return $names === null ? [] : explode(',', $names);
    }

    private static function variable(string $name): ?string
    {
        $value = $_SERVER[$name] ?? '';
        return is_string($value) && $value !== '' ? $value : null;
    }
}
