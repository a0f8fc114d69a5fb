/* One's own API tokens. */

import { me } from '../lib/api.js';
import { t } from '../lib/i18n.js';
import { addButton, card, emptyState, screen } from '../lib/parts.js';
import { createOwnToken, tokensTable } from '../panels/tokens.js';

/** @returns {HTMLElement} */
export function render() {
  const table = tokensTable({ user: me.user ?? '' }, () => emptyState('key', t('No tokens yet'),
    t('A token lets a script or a WebDAV client in without your password.')));
  return screen({
    title: t('API tokens'),
    about: t('A token can never do more than you can.'),
    actions: addButton(t('New token'), () => createOwnToken(table.reload)),
  }, card(null, table.element));
}
