/* Live sessions, and the history of credentials. */

import { api } from '../lib/api.js';
import { confirmDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { t } from '../lib/i18n.js';
import { subjectLink } from '../lib/labels.js';
import { pagedTable } from '../lib/paged.js';
import { badge, card, emptyState, hint, inline, removeButton, sentence } from '../lib/parts.js';
import { moment } from '../lib/time.js';

/** @import { Paged } from '../lib/paged.js' */
/** @import { Credential } from '../lib/types.js' */

// In order, since each also claims to be those after it.
const BROWSERS = { 'Edg': 'Edge', 'OPR/': 'Opera', 'Firefox/': 'Firefox', 'Chrome/': 'Chrome', 'Safari/': 'Safari' };
const SYSTEMS = {
  Android: 'Android', iPhone: 'iPhone', iPad: 'iPad', CrOS: 'ChromeOS', Windows: 'Windows', Macintosh: 'macOS', Linux: 'Linux',
};

/**
 * @param {Credential} session
 * @returns {string} such as "Firefox on Linux"
 */
function device({ agent }) {
  const [browser, system] = [BROWSERS, SYSTEMS].map(
    (names) => Object.entries(names).find(([mark]) => agent?.includes(mark))?.[1]);
  return browser && system ? t('%s on %s', browser, system) : agent || t('Unknown program');
}

/**
 * @param {Credential} session
 * @param {() => unknown} after
 * @returns {Promise<boolean>}
 */
function endSession(session, after) {
  return confirmDialog({
    title: t('End this session?'),
    text: t('%s is logged out of %s at once, and can log in again.', session.user ?? '', device(session)),
    submit: t('End session'),
    action: () => api('DELETE /session', { id: session.id }),
    done: t('Session ended'),
    after,
  });
}

/**
 * @param {string} user whose sessions; "" for everyone's
 * @returns {Paged}
 */
export function sessionsTable(user) {
  /** @type {Paged} */
  const table = pagedTable({
    label: t('Sessions'),
    load: (after) => api('GET /sessions', { user, after }),
    empty: () => emptyState('screen', t('No live session'), t('A session starts at the login page.')),
    columns: {
      [t('User')]: !user && ((session) => subjectLink(`user:${session.user}`)),
      [t('Device')]: (session) => inline(
        h('span', { title: session.agent, class: 'wraps' }, device(session)),
        session.current && badge(t('This one'), 'success'), session.mfa && badge(t('Second factor'))),
      [t('Address')]: ({ address }) => address,
      [t('Logged in')]: ({ created }) => moment(created),
      [t('Last seen')]: ({ used, created }) => moment(used ?? created),
    },
    actions: (session) => !session.current
      && removeButton(t('End'), `${session.user}, ${device(session)}`, () => endSession(session, table.reload)),
  });
  return table;
}

/**
 * @param {string} user whose history; "" for everyone's
 * @returns {HTMLElement}
 */
export function activityCard(user) {
  const table = pagedTable({
    label: t('Recent activity'),
    load: (after) => api('GET /audit/credentials', { user, after, limit: 10 }),
    empty: () => hint(t('Nothing yet.')),
    columns: {
      [t('What')]: ({ what }) => h('span', { class: 'wraps' }, sentence(what)),
      [t('Account')]: !user && ((event) => event.user && subjectLink(`user:${event.user}`)),
      [t('By')]: ({ actor }) => h('span', { class: 'wraps' }, actor),
      [t('Address')]: ({ address }) => address,
      [t('When')]: ({ at }) => moment(at),
    },
  });
  return card({ title: t('Recent activity'), about: t('Sessions, tokens and links that were made or ended.') }, table.element);
}
