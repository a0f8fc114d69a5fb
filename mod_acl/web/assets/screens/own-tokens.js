/* One's own API tokens. */

import { me } from '../lib/api.js';
import { addButton, card, emptyState, screen } from '../lib/parts.js';
import { createOwnToken, tokensTable } from '../panels/tokens.js';

/** @returns {HTMLElement} */
export function render() {
  const table = tokensTable({ user: me.user ?? '' }, () => emptyState('key', 'No tokens yet',
    'A token lets a script or a WebDAV client in without your password.'));
  return screen({
    title: 'API tokens',
    about: 'A token can never do more than you can.',
    actions: addButton('New token', () => createOwnToken(table.reload)),
  }, card(null, table.element));
}
