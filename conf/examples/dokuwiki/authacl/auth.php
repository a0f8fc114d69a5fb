<?php

/**
 * Single sign-on: DokuWiki takes the user and the groups from mod_acl.
 *
 * DokuWiki finds a plugin by the name of its class, which so has no namespace.
 * phpcs:disable PSR1.Classes.ClassDeclaration, Squiz.Classes.ValidClassName
 */

declare(strict_types=1);

class auth_plugin_authacl extends dokuwiki\Extension\AuthPlugin
{
    public function __construct()
    {
        parent::__construct();
        $this->cando['external'] = true;
    }

    public function trustExternal(mixed $user, mixed $pass, mixed $sticky = false): bool
    {
        $name = self::variable('REMOTE_USER');
        if ($name === '') {
            return false;
        }
        // A group that happens to be called "admin" must not make a superuser.
        $groups = array_udiff(explode(',', self::variable('ACL_GROUPS')), ['', 'admin'], 'strcasecmp');
        $groups[] = 'user';
        if (self::variable('ACL_CLASS') === 'admin') {
            $groups[] = 'admin';
        }
        $GLOBALS['USERINFO'] = [
            'name' => self::variable('ACL_NAME') ?: $name,
            'mail' => self::variable('ACL_EMAIL'),
            'grps' => array_values($groups),
        ];
        return true;
    }

    /** @return array{name: string, mail: string, grps: list<string>} */
    public function getUserData(mixed $user, mixed $requireGroups = true): array
    {
        return ['name' => is_string($user) ? $user : '', 'mail' => '', 'grps' => ['user']];
    }

    private static function variable(string $name): string
    {
        $value = $_SERVER[$name] ?? '';
        return is_string($value) ? $value : '';
    }
}
