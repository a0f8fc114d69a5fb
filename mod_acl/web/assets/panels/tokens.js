/* API tokens, of people and of applications. */

import { api, me } from '../lib/api.js';
import { confirmDialog, formDialog, secretDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { checkbox, dateInput, field, fieldRow, input, pathInput, splitEntries } from '../lib/form.js';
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
      field('Name', input('name', { required: true }), 'To remember what uses it.'),
      fieldRow(
        field('Only within', pathInput('path', { value: '/', required: true })),
        field('Last day', dateInput('until', inDays(days), { min: inDays(0), required: true }))),
      fields,
    ].flat(),
    submit: 'Create token',
    action: async ({ name, path, until }, data) => api('POST /tokens', {},
      { name, path, until: fieldToEnd(until) ?? undefined, ...read(data) }),
    after: ({ secret }) => Promise.all([after(), secretDialog('Your token is ready', advice, secret)]),
  });
}

/**
 * @param {FormData} data
 * @returns {string[]}
 */
function chosenActions(data) {
  const actions = data.getAll('action').flatMap((text) => splitEntries(String(text), /[\s,]/));
  if (!actions.length) {
    throw new Error('Choose at least one action.');
  }
  return actions;
}

/**
 * @param {() => unknown} after
 * @returns {Promise<boolean>}
 */
export function createOwnToken(after) {
  const all = checkbox('Everything that I may do', { name: 'all' });
  const some = h('fieldset', { class: 'stack' },
    h('legend', {}, 'Only these actions'),
    h('div', { class: 'checks' }, USUAL_ACTIONS.map(
      (action) => checkbox(action, { name: 'action', value: action, checked: action === 'view' }))),
    field('Other actions', input('action'), 'Any that this site defines, separated by commas.'));
  all.addEventListener('change', () => {
    some.hidden = all.querySelector(':checked') !== null;
  });
  return createToken({
    title: 'New API token',
    days: 90,
    fields: [some, all, me.mfa && checkbox('Let it count as my second factor', { name: 'mfa' })],
    read: (data) => ({ actions: data.has('all') ? undefined : chosenActions(data), mfa: data.has('mfa') }),
    advice: 'Send it as “Authorization: Bearer”, or use it with your user name in place of the password, as for WebDAV.',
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
    title: 'Revoke this token?',
    text: `Whatever uses “${name}” loses access at once.`,
    submit: 'Revoke token',
    action: () => api('DELETE /token', { id }),
    done: 'Token revoked',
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
    label: query.application ? 'Application tokens' : 'API tokens',
    load: (after) => api('GET /tokens', { ...query, after }),
    empty,
    columns: {
      Name: ({ name, mfa }) => inline(h('strong', { class: 'wraps' }, name), mfa && badge('Second factor')),
      User: !query.user && !query.application && (({ user }) => subjectLink(`user:${user}`)),
      Within: ({ path }) => pathText(path ?? '/'),
      Actions: !query.application && (({ actions }) => (actions ? badges(actions) : 'All')),
      'Last day': ({ until }) => lastDay(until),
      'Last used': ({ used }) => (used ? moment(used) : 'Never'),
    },
    actions: (token) => removeButton('Revoke', token.name ?? '', () => revokeToken(token, table.reload)),
  });
  return table;
}
