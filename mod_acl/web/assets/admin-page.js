/* The admin console: its sections, and the right that opens each. */

import { managesAnything, me } from './lib/api.js';
import { ownUrl } from './lib/http.js';
import { named } from './lib/labels.js';
import { start } from './lib/shell.js';

const isAdmin = () => me.powers.admin;
const readsUsers = () => me.powers.read_users;

start({
  title: 'Access console',
  other: () => named('user', me.name ?? me.user ?? '', ownUrl('account')),
  sections: [{
    title: 'Overview', symbol: 'globe', opens: isAdmin,
    screens: { overview: () => import('./screens/overview.js') },
  }, {
    title: 'Resources', symbol: 'folder', opens: managesAnything,
    screens: { resources: () => import('./screens/resources.js') },
  }, {
    title: 'Accesses', symbol: 'check', opens: () => me.powers.delegate,
    screens: { accesses: () => import('./screens/accesses.js') },
  }, {
    title: 'Requests', symbol: 'add', opens: () => me.powers.delegate,
    screens: { requests: () => import('./screens/requests.js') },
  }, {
    title: 'Users', symbol: 'user', opens: readsUsers,
    screens: { users: () => import('./screens/users.js'), user: () => import('./screens/user.js') },
  }, {
    title: 'Groups', symbol: 'group', opens: readsUsers,
    screens: { groups: () => import('./screens/groups.js'), group: () => import('./screens/group.js') },
  }, {
    title: 'Networks', symbol: 'network', opens: isAdmin,
    screens: { networks: () => import('./screens/networks.js') },
  }, {
    title: 'Roles', symbol: 'grid', opens: () => me.powers.manage_roles,
    screens: { roles: () => import('./screens/roles.js') },
  }, {
    title: 'Types', symbol: 'tag', opens: isAdmin,
    screens: { types: () => import('./screens/types.js') },
  }, {
    title: 'Sessions', symbol: 'screen', opens: isAdmin,
    screens: { sessions: () => import('./screens/sessions.js') },
  }, {
    title: 'Tokens', symbol: 'key', opens: isAdmin,
    screens: { tokens: () => import('./screens/tokens.js') },
  }, {
    title: 'Audit log', symbol: 'history', opens: () => me.powers.read_logs,
    screens: { audit: () => import('./screens/audit.js') },
  }, {
    title: 'Why?', symbol: 'question', opens: isAdmin,
    screens: { why: () => import('./screens/why.js') },
  }],
});
