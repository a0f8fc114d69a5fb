/* The account page: what everyone may do about their own account. */

import { managesAnything } from './lib/api.js';
import { ownUrl } from './lib/http.js';
import { t } from './lib/i18n.js';
import { named } from './lib/labels.js';
import { start } from './lib/shell.js';

start({
  title: t('Your account'),
  other: () => managesAnything() && named('shield', t('Console'), ownUrl('admin/')),
  sections: [
    { title: t('Security'), symbol: 'lock', screens: { security: () => import('./screens/security.js') } },
    { title: t('Colleagues'), symbol: 'group', screens: { colleagues: () => import('./screens/colleagues.js') } },
    { title: t('Sessions'), symbol: 'screen', screens: { sessions: () => import('./screens/own-sessions.js') } },
    { title: t('API tokens'), symbol: 'key', screens: { tokens: () => import('./screens/own-tokens.js') } },
  ],
});
