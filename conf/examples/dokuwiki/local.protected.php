<?php

// For /etc/dokuwiki/: the settings that the policy relies on.

$conf['useacl'] = 1;
$conf['authtype'] = 'authacl';
$conf['superuser'] = '@admin';
$conf['start'] = 'start';
$conf['userewrite'] = 0;
$conf['useslash'] = 0;
$conf['useheading'] = 0;
$conf['deaccent'] = 1;
$conf['sepchar'] = '_';

// Without this, DokuWiki takes a letter and a separate accent for another id than the gate does.
if (!extension_loaded('intl')) {
    throw new RuntimeException("mod_acl's policy for DokuWiki needs PHP's intl extension (php-intl)");
}
