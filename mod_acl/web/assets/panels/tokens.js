/* API tokens, of people and of applications. */

import { api, me } from '../lib/api.js';
import { confirmDialog, formDialog, secretDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { checkbox, dateInput, field, fieldRow, input, pathInput, splitEntries } from '../lib/form.js';
import { t } from '../lib/i18n.js';
import { badges, pathText, subjectLink } from '../lib/labels.js';
import { pagedTable } from '../lib/paged.js';
import { badge, inline, removeButton } from '../lib/parts.js';
import { fieldToEnd, inDays, lastDay, moment } from '../lib/time.js';

/** @import { Content } from '../lib/dom.js' */
/** @import { Paged } from '../lib/paged.js' */
/** @import { BodyOf, Credential } from '../lib/types.js' */

const USUAL_ACTIONS = ['view', 'execute', 'edit', 'create', 'delete'];

/**
 * @typedef {object} TokenKind
 * @property {string} title
 * @property {number} days for which it is offered
 * @property {Content} [fields] beyond name, path and last day
 * @property {(data: FormData) => Partial<BodyOf<'POST /tokens'>>} read those fields
 * @property {string} advice on using it
 */

/**
 * @param {TokenKind} kind
 * @param {() => unknown} after
 * @returns {Promise<boolean>}
 */
function createToken({ title, days, fields, read, advice }, after) {
  return formDialog({
    title,
    fields: [
      field(t('Name'), input('name', { required: true }), t('To remember what uses it.')),
      fieldRow(
        field(t('Only within'), pathInput('path', { value: '/', required: true })),
        field(t('Last day'), dateInput('until', inDays(days), { min: inDays(0), required: true }))),
      fields,
    ].flat(),
    submit: t('Create token'),
    action: async ({ name, path, until }, data) => api('POST /tokens', {},
      { name, path, until: fieldToEnd(until) ?? undefined, ...read(data) }),
    after: ({ secret }) => Promise.all([after(), secretDialog(t('Your token is ready'), advice, secret)]),
  });
}

/**
 * @param {FormData} data
 * @returns {string[]}
 */
function chosenActions(data) {
  const actions = data.getAll('action').flatMap((text) => splitEntries(String(text), /[\s,]/));
  if (!actions.length) {
    throw new Error(t('Choose at least one action.'));
  }
  return actions;
}

/**
 * @param {() => unknown} after
 * @returns {Promise<boolean>}
 */
export function createOwnToken(after) {
  const all = checkbox(t('Everything that I may do'), { name: 'all' });
  const some = h('fieldset', { class: 'stack' },
    h('legend', {}, t('Only these actions')),
    h('div', { class: 'checks' }, USUAL_ACTIONS.map(
      (action) => checkbox(action, { name: 'action', value: action, checked: action === 'view' }))),
    field(t('Other actions'), input('action'), t('Any that this site defines, separated by commas.')));
  all.addEventListener('change', () => {
    some.hidden = all.querySelector(':checked') !== null;
  });
  return createToken({
    title: t('New API token'),
    days: 90,
    fields: [some, all, me.mfa && checkbox(t('Let it count as my second factor'), { name: 'mfa' })],
    read: (data) => ({ actions: data.has('all') ? undefined : chosenActions(data), mfa: data.has('mfa') }),
    advice: t('Send it as “Authorization: Bearer”, or use it with your user name in place of the password, as for WebDAV.'),
  }, after);
}

/**
 * @param {() => unknown} after
 * @returns {Promise<boolean>}
 */
export function createApplicationToken(after) {
  return createToken({
    title: 'New application token',
    days: 5 * 365,
    read: () => ({ application: true }),
    advice: 'Give it to the application, in a file that the web server does not serve.',
  }, after);
}

/**
 * @param {Credential} token
 * @param {() => unknown} after
 * @returns {Promise<boolean>}
 */
function revokeToken({ id, name }, after) {
  return confirmDialog({
    title: t('Revoke this token?'),
    text: t('Whatever uses “%s” loses access at once.', name ?? ''),
    submit: t('Revoke token'),
    action: () => api('DELETE /token', { id }),
    done: t('Token revoked'),
    after,
  });
}

/**
 * @param {{ user?: string, application?: boolean }} query neither for everyone's
 * @param {() => Content} empty
 * @returns {Paged}
 */
export function tokensTable(query, empty) {
  /** @type {Paged} */
  const table = pagedTable({
    label: query.application ? t('Application tokens') : t('API tokens'),
    load: (after) => api('GET /tokens', { ...query, after }),
    empty,
    columns: {
      [t('Name')]: ({ name, mfa }) => inline(h('strong', { class: 'wraps' }, name), mfa && badge(t('Second factor'))),
      [t('User')]: !query.user && !query.application && (({ user }) => subjectLink(`user:${user}`)),
      [t('Within')]: ({ path }) => pathText(path ?? '/'),
      [t('Actions')]: !query.application && (({ actions }) => (actions ? badges(actions) : t('All'))),
      [t('Last day')]: ({ until }) => lastDay(until),
      [t('Last used')]: ({ used }) => (used ? moment(used) : t('Never')),
    },
    actions: (token) => removeButton(t('Revoke'), token.name ?? '', () => revokeToken(token, table.reload)),
  });
  return table;
}
