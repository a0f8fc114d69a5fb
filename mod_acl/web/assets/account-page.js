/* The account page: what everyone may do about their own account. */

import { managesAnything } from './lib/api.js';
import { ownUrl } from './lib/http.js';
import { named } from './lib/labels.js';
import { start } from './lib/shell.js';

start({
  title: 'Your account',
  other: () => managesAnything() && named('shield', 'Console', ownUrl('admin/')),
  sections: [
    { title: 'Security', symbol: 'lock', screens: { security: () => import('./screens/security.js') } },
    { title: 'Colleagues', symbol: 'group', screens: { colleagues: () => import('./screens/colleagues.js') } },
    { title: 'Sessions', symbol: 'screen', screens: { sessions: () => import('./screens/own-sessions.js') } },
    { title: 'API tokens', symbol: 'key', screens: { tokens: () => import('./screens/own-tokens.js') } },
  ],
});
