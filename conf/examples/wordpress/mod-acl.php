<?php

/**
 * Plugin Name: One login with mod_acl
 * Description: WordPress's user is always the one who has logged in at the gate.
 *
 * Copy this file to wp-content/mu-plugins/. WordPress then reads no login cookie and no password. It still decides
 * what each user may do, by their role. Someone whom it does not know yet gets an account with its default role, or
 * as an administrator if they are an admin of the gate.
 *
 * A plugin replaces a function of WordPress by declaring it, and so this file both declares and acts.
 * phpcs:disable PSR1.Files.SideEffects
 */

declare(strict_types=1);

use ModAcl\Login;

// Cron and WP-CLI do not come through the gate.
if (PHP_SAPI !== 'cli') {
    require_once 'mod_acl_login.php';

    /** The id of the account that has exactly this name, letter case aside; it is made if need be. 0 if it cannot be. */
    function mod_acl_account(string $name): int
    {
        // WordPress and its database drop accents and more, and would take "édith" for "edith".
        if (sanitize_user($name, true) !== $name) {
            return 0;
        }
        $account = get_user_by('login', $name);
        if ($account !== false) {
            return strcasecmp($account->user_login, $name) === 0 ? $account->ID : 0;
        }
        $email = Login::email() ?? '';
        $id = wp_insert_user([
            'user_login' => $name,
            'user_pass' => bin2hex(random_bytes(32)),
            'user_email' => email_exists($email) ? '' : wp_slash($email),
            'display_name' => wp_slash(Login::fullName() ?? $name),
            'role' => Login::isAdmin() ? 'administrator' : get_option('default_role'),
        ]);
        return is_wp_error($id) ? 0 : $id;
    }

    /** Replaces WordPress's check of its login cookie, on which both wp-admin and the current user depend. */
    function wp_validate_auth_cookie(mixed $cookie = '', mixed $scheme = ''): int|false
    {
        static $id = null;
        if ($id === null) {
            // Making an account asks who the current user is, which leads back here.
            $id = 0;
            $id = Login::user() === null ? 0 : mod_acl_account(Login::user());
        }
        if ($id === 0) {
            return false;
        }
        // Only after this action does the REST API ask for a nonce, which keeps other sites from acting as the user.
        do_action('auth_cookie_valid', [], get_userdata($id));
        return $id;
    }

    add_filter('determine_current_user', static fn (): int => (int) wp_validate_auth_cookie(), PHP_INT_MAX);
    add_filter('wp_is_application_passwords_available', '__return_false');
    add_filter('show_password_fields', '__return_false');
    add_filter(
        'authenticate',
        static fn (): WP_Error => new WP_Error('mod_acl', "Log in on the site's login page."),
        PHP_INT_MAX,
    );

    add_action('login_init', static function (): void {
        $action = $_REQUEST['action'] ?? '';
        $home = wp_make_link_relative(home_url('/'));
        $wanted = is_string($_REQUEST['redirect_to'] ?? null) ? wp_unslash($_REQUEST['redirect_to']) : '';
        if ($action === 'logout') {
            Login::redirectToLogout($home);
        }
        // These two are not about a login: a page with a password, and the link in a mail about personal data.
        if ($action === 'postpass' || $action === 'confirmaction') {
            return;
        }
        if (!is_user_logged_in()) {
            Login::redirectToLogin(wp_make_link_relative($wanted) ?: $home);
        }
        wp_safe_redirect($wanted ?: $home, 303);
        exit;
    });
}
