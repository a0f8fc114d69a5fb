/* Why? The decision and its reasons, for any user, URL, address and time. */

import { api, me } from '../lib/api.js';
import { fill, h, uniqueId } from '../lib/dom.js';
import { checkbox, field, fieldRow, form, input } from '../lib/form.js';
import { icon } from '../lib/icons.js';
import { resourceLink } from '../lib/labels.js';
import { card, emptyState, screen } from '../lib/parts.js';
import { remember } from '../lib/router.js';
import { toApi } from '../lib/time.js';

/** @import { Content } from '../lib/dom.js' */
/** @import { Values } from '../lib/form.js' */
/** @import { ResultOf } from '../lib/types.js' */

const METHODS = ['GET', 'POST', 'PUT', 'DELETE'];
const ACTIONS = ['view', 'execute', 'edit', 'create', 'delete', 'publish', 'share'];

/**
 * @param {ResultOf<'GET /explain'>} verdict
 * @returns {Content}
 */
function verdictView({ allowed, action, resource, reasons: [outcome, ...reasons] }) {
  return [
    h('div', { class: `verdict ${allowed ? 'success' : 'danger'}` },
      h('span', { class: 'avatar' }, icon(allowed ? 'check' : 'close')),
      h('div', {}, h('h2', {}, allowed ? 'Allowed' : 'Refused'), h('p', {}, outcome.replace(/^\w+: /, '')))),
    reasons.length > 0 && h('ul', { class: 'reasons' }, reasons.map(
      (reason) => h('li', { class: reason.startsWith(' ') && 'detail' }, reason.trim()))),
    resource && h('p', { class: 'hint' }, `Judged as ${action} on `, resourceLink(resource), '.'),
  ];
}

/**
 * @param {Values} values
 * @returns {Content}
 */
function questionFields({ user, action, path, ip, at, mfa, body, host }) {
  const suggestions = h('datalist', { id: uniqueId() }, [...METHODS, ...ACTIONS].map((value) => h('option', { value })));
  return [
    field('URL or path', input('path', { value: path, required: true, placeholder: '/reports/2030?format=pdf' })),
    fieldRow(
      field('User', input('user', { value: user, placeholder: 'Not logged in' })),
      field('Method or action', input('action', { value: action ?? 'GET', required: true, list: suggestions.id })),
      field('Address', input('ip', { value: ip, placeholder: 'In no network' })),
      field('Time (now, if empty)', input('at', { value: at, type: 'datetime-local' }))),
    suggestions,
    h('details', { open: Boolean(mfa || body || host) }, h('summary', {}, 'More options'), h('div', { class: 'stack' },
      field('Host', input('host', { value: host, placeholder: location.hostname }), 'Its ServerName, if the policy has a host line for it.'),
      field('Form body', input('body', { value: body, placeholder: 'id=7&action=edit' })),
      checkbox('They showed a second factor', { name: 'mfa', checked: Boolean(mfa) }))),
  ];
}

/**
 * @param {Record<string, string>} query
 * @returns {HTMLElement}
 */
export function render(query) {
  const answer = h('section', { class: 'card', 'aria-live': 'polite' });
  const invite = () => fill(answer, emptyState('question', 'Ask about a request',
    'Paste the address that someone could or could not open, and see which grant or rule decided.'));
  const question = form({
    fields: questionFields(query),
    submit: 'Explain',
    action: async (values) => {
      remember(values);
      invite();
      const { user, action, path, ip, at, body, host } = values;
      const pastedHost = /^https?:\/\/([\w.-]+)/i.exec(path.trim())?.[1];
      const isRequest = /^[A-Z-]+$/.test(action.trim());
      fill(answer, verdictView(await api('GET /explain', {
        user: user.trim(),
        action: action.trim(),
        path: path.trim().replace(/^https?:\/\/[^/]*\/?([^#]*).*/i, '/$1'),
        ip: ip.trim(),
        at: at && toApi(new Date(at)),
        mfa: 'mfa' in values,
        body,
        host: host.trim() || (isRequest && (pastedHost ?? (me.root !== '/' && location.hostname))) || undefined,
      })));
    },
  });
  invite();
  if (query.path && query.action) {
    // A form cannot be submitted before it is in the page.
    question.dispatchEvent(new Event('submit'));
  }
  return screen({ title: 'Why?', about: 'The decision for any user, URL, address and time.' }, card(null, question), answer);
}
