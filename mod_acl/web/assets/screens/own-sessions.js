/* One's own sessions. */

import { me } from '../lib/api.js';
import { t } from '../lib/i18n.js';
import { card, screen } from '../lib/parts.js';
import { activityCard, sessionsTable } from '../panels/sessions.js';

/** @returns {HTMLElement} */
export function render() {
  const user = me.user ?? '';
  return screen({
    title: t('Sessions'),
    about: t('Where you are logged in. If one is not yours, end it and change your password.'),
  }, card(null, sessionsTable(user).element), activityCard(user));
}
