/* Everyone's live sessions. */

import { filters } from '../lib/filters.js';
import { field, input } from '../lib/form.js';
import { fill, h } from '../lib/dom.js';
import { card, screen } from '../lib/parts.js';
import { activityCard, sessionsTable } from '../panels/sessions.js';

/**
 * @param {Record<string, string>} query
 * @returns {HTMLElement}
 */
export function render({ user }) {
  const place = h('div');
  const show = () => fill(place, sessionsTable(filter.values().user).element);
  const filter = filters(field('User name', input('user', { type: 'search', value: user, placeholder: 'Everyone' })), show);
  filter.element.classList.add('narrow');
  show();
  return screen({ title: 'Sessions', about: 'Who is logged in now.' }, card(null, filter.element, place), activityCard(''));
}
