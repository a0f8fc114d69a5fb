<?php

// For /etc/dokuwiki/: the settings that the policy relies on.

$conf['useacl'] = 1;
$conf['authtype'] = 'authacl';
$conf['superuser'] = '@admin';
$conf['start'] = 'start';
$conf['userewrite'] = 0;
$conf['useslash'] = 0;
$conf['useheading'] = 0;
