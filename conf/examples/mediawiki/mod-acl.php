<?php

/**
 * MediaWiki's settings for mediawiki.acl. Require this file at the end of LocalSettings.php.
 *
 * It gives one login, and it keeps MediaWiki from showing another page than the one that the gate has checked.
 *
 * A settings file both declares and acts.
 * phpcs:disable PSR1.Files.SideEffects
 */

declare(strict_types=1);

namespace ModAcl;

use MediaWiki\MediaWikiServices;
use MediaWiki\Session\ImmutableSessionProviderWithCookie;
use MediaWiki\Session\SessionInfo;
use MediaWiki\Session\UserInfo;

require_once 'mod_acl_login.php';

/** Makes the gate's user MediaWiki's. The cookie only names the session that holds their edit token. */
final class WikiSessions extends ImmutableSessionProviderWithCookie
{
    public function provideSessionInfo(mixed $request): SessionInfo
    {
        $id = $this->getSessionIdFromCookie($request);
        return new SessionInfo(SessionInfo::MAX_PRIORITY, [
            'provider' => $this,
            'userInfo' => $this->account(),
            'id' => $id,
            'persisted' => $id !== null,
            // Discards what the session holds if it was somebody else's.
            'forceUse' => true,
        ]);
    }

    public function newSessionInfo(mixed $id = null): SessionInfo
    {
        return new SessionInfo(SessionInfo::MIN_PRIORITY, [
            'provider' => $this,
            'userInfo' => UserInfo::newAnonymous(),
            'id' => $id,
            'idIsSafe' => true,
        ]);
    }

    /** A name counts only if MediaWiki changes no more in it than letter case and underscores. */
    private function account(): UserInfo
    {
        $name = strtr(Login::user() ?? '', '_', ' ');
        $canonical = $this->userNameUtils->getCanonical($name, 'usable');
        return $canonical !== false && mb_strtolower($canonical) === mb_strtolower($name)
            ? UserInfo::newFromName($canonical, true)
            : UserInfo::newAnonymous();
    }
}

/** Whether the gate has found that the visitor may read every page. */
function mayReadWholeWiki(): bool
{
    return ($_SERVER['ACL_RESOURCE'] ?? '') === '/wiki' && in_array($_SERVER['ACL_ACTION'] ?? '', ['view', 'edit']);
}

/** Whether the gate has checked $title, because the request names it in its canonical spelling. */
function wasChecked(object $title, object $request): bool
{
    if ($title->isSpecialPage()) {
        // The gate takes a special page for an ordinary one if it does not know the namespace's name.
        return ($_SERVER['ACL_RESOURCE'] ?? '') === ($title->isSpecial('Upload') ? '/wiki/File' : '/wiki');
    }
    return mayReadWholeWiki() || strtr($request->getText('title'), ' ', '_') === $title->getPrefixedDBkey();
}

// One login. MediaWiki makes an account at someone's first visit, and the gate's admins are its sysops.
$wgSessionProviders = [['class' => WikiSessions::class, 'args' => [['sessionCookieName' => '_mod_acl_session']]]];
$wgGroupPermissions['*']['createaccount'] = false;
$wgGroupPermissions['*']['autocreateaccount'] = true;

$wgHooks['UserEffectiveGroups'][] = static function (object $user, array &$groups): void {
    if (Login::isAdmin() && strcasecmp(strtr($user->getName(), ' ', '_'), strtr(Login::user(), ' ', '_')) === 0) {
        $groups = array_values(array_unique([...$groups, 'sysop', 'bureaucrat', 'interface-admin']));
    }
};

$wgHooks['SkinTemplateNavigation::Universal'][] = static function (object $skin, array &$links): void {
    $here = $skin->getTitle()->getLocalURL();
    unset($links['user-menu']['login'], $links['user-menu']['login-private'], $links['user-menu']['logout']);
    $links['user-menu']['mod-acl'] = Login::user() === null
        ? ['text' => $skin->msg('pt-login')->text(), 'href' => Login::loginUrl($here)]
        : ['text' => $skin->msg('pt-userlogout')->text(), 'href' => Login::logoutUrl($here)];
};

// Another spelling, an alias of a namespace, or the number of a revision leads to the page's own URL, which the gate
// then checks.
$wgHooks['BeforeInitialize'][] = static function (
    ?object $title,
    mixed $unused,
    object $output,
    object $user,
    object $request,
): void {
    $home = MediaWikiServices::getInstance()->getTitleFactory()->newMainPage();
    if ($title?->isSpecial('Userlogin')) {
        $back = MediaWikiServices::getInstance()->getTitleFactory()->newFromText($request->getText('returnto'));
        Login::redirectToLogin(($back ?? $home)->getLocalURL());
    }
    if ($title?->isSpecial('Userlogout')) {
        Login::redirectToLogout($home->getLocalURL());
    }
    if ($title?->canExist() && !wasChecked($title, $request) && !$request->wasPosted()) {
        $query = array_diff_key($request->getQueryValues(), ['title' => null]);
        header('Location: ' . $title->getLocalURL($query), true, 302);
        exit;
    }
};

// So does a redirect, which MediaWiki would otherwise follow by itself.
$wgHooks['InitializeArticleMaybeRedirect'][] = static function (
    object $title,
    object $request,
    mixed &$ignore,
    mixed &$target,
): void {
    $next = MediaWikiServices::getInstance()->getRedirectLookup()->getRedirectTarget($title);
    if ($next !== null && !$next->isExternal() && $next->getNamespace() >= 0) {
        // "redirect=no" ends a circle of redirects. MediaWiki itself follows only one.
        $target = MediaWikiServices::getInstance()->getTitleFactory()->newFromLinkTarget($next)
            ->getLinkURL(['redirect' => 'no']);
    }
};

// Whatever else would read a second page, such as the other side of a difference, is refused.
$wgHooks['getUserPermissionsErrors'][] = static function (
    object $title,
    object $user,
    string $action,
    mixed &$result,
): bool {
    if ($action !== 'read' || MW_ENTRY_POINT !== 'index' || wasChecked($title, $user->getRequest())) {
        return true;
    }
    $result = ['badaccess-group0'];
    return false;
};

// A page of the wiki's own namespaces cannot be used as a template. Add any other in which you close pages.
$wgNonincludableNamespaces = array_merge($wgNonincludableNamespaces, array_keys($wgExtraNamespaces));
