/* One resource in the admin console: its attributes, its sharing and its denies. */

import { api, me } from '../lib/api.js';
import { confirmDialog, formDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { changes, checkbox, field, input, linesInput, pathInput, splitEntries } from '../lib/form.js';
import { fileNotice, isFromFile, isPattern, pathText, pathTitle, resourceLink, sourceLabel, subjectLink } from '../lib/labels.js';
import { pagedTable } from '../lib/paged.js';
import { button, card, facts, hint, inline, removeButton } from '../lib/parts.js';
import { SubjectPicker } from '../lib/picker.js';
import { go, refresh, route } from '../lib/router.js';
import { toast } from '../lib/toast.js';
import { sharingPanel } from './sharing.js';

/** @import { Content } from '../lib/dom.js' */
/** @import { Values } from '../lib/form.js' */
/** @import { ResourceDetail } from '../lib/types.js' */

/** @typedef {{ type: string | null, inherit: boolean, links: string[] }} Attributes */

/**
 * @param {Attributes} attributes
 * @returns {HTMLElement[]}
 */
function attributeFields({ type, inherit, links }) {
  return [
    field('Type', input('type', { value: type }), 'Leave empty to take that of the path above.'),
    field('Part of', linesInput('links', links), 'Paths, one a line. Access to those reaches this too.'),
    checkbox('Inherit access from the path above', { name: 'inherit', checked: inherit }),
  ];
}

/**
 * @param {string} path
 * @param {Attributes} before
 * @param {Values} values
 * @returns {Promise<void>}
 */
function saveAttributes(path, before, values) {
  const after = { type: values.type.trim() || null, inherit: 'inherit' in values, links: splitEntries(values.links) };
  return api('PATCH /resource', { path }, changes(before, after));
}

/**
 * @param {string} parent
 * @returns {Promise<boolean>}
 */
export function addResource(parent) {
  const plain = { type: null, inherit: true, links: [] };
  return formDialog({
    title: 'Add a resource',
    fields: [
      field('Path', pathInput('path', { value: parent.replace(/\/?$/, '/'), required: true, pattern: '(glob:)?/.*' }),
        me.powers.admin ? 'Or a pattern, such as glob:/**/.git' : undefined),
      ...attributeFields(plain),
    ],
    submit: 'Add resource',
    action: async (values) => {
      await saveAttributes(values.path, plain, values);
      return values.path.replace(/(.)\/+$/, '$1');
    },
    done: 'Resource added',
    after: (path) => go('resources', { path }),
  });
}

/**
 * @param {ResourceDetail} resource
 * @returns {Promise<boolean>}
 */
function editResource({ path, own_type: type, inherit, links, sources }) {
  const before = { type, inherit, links };
  return formDialog({
    title: `Edit ${path}`,
    fields: [fileNotice(sources), ...attributeFields(before)],
    submit: 'Save',
    action: (values) => saveAttributes(path, before, values),
    done: 'Resource saved',
    after: refresh,
  });
}

/**
 * @param {string} path
 * @returns {Promise<boolean>}
 */
function removeResource(path) {
  return confirmDialog({
    title: `Remove ${path}?`,
    text: 'Its type, status and links are forgotten, and access given on it ends. Its content stays, open to whoever has access above it.',
    submit: 'Remove resource',
    action: () => api('DELETE /resource', { path }),
    done: 'Resource removed',
    after: () => go('resources', { path: (!isPattern(path) && path.slice(0, path.lastIndexOf('/'))) || '/' }),
  });
}

/**
 * Stops access from coming down to a resource, or lets it come again.
 * @param {ResourceDetail} resource
 * @returns {HTMLElement}
 */
function closeToggle({ path, inherit }) {
  return button(inherit ? 'Close' : 'Reopen', async () => {
    await api('PATCH /resource', { path }, { inherit: !inherit });
    toast(inherit ? 'Closed: access from above no longer reaches it' : 'Access from above reaches it again');
    refresh();
  }, { symbol: inherit ? 'lock' : undefined, about: path });
}

/**
 * @param {ResourceDetail} resource
 * @returns {HTMLElement}
 */
function summaryCard(resource) {
  const { path, type, status, links, sources, may_share: mayShare } = resource;
  const { admin, delegate, read_logs: readsLogs } = me.powers;
  const removable = mayShare && sources.length > 0 && !sources.some(isFromFile);
  return card({
    title: path === '/' ? pathTitle(path) : pathText(path),
    actions: [
      mayShare && path !== '/' && (resource.inherit || removable) && closeToggle(resource),
      mayShare && button('Edit', () => editResource(resource), { about: path }),
      removable && button('Remove', () => removeResource(path), { kind: 'danger', about: path }),
    ],
  },
  isPattern(path) && hint('A pattern: what is stated here holds for every path that matches it.'),
  !resource.registered && !isPattern(path) && hint('Not registered: it has nothing of its own, and inherits all from above.'),
  facts({
    Type: type ? `${type}${resource.own_type ? '' : ' (from above)'}` : 'None',
    Status: status ? `${status}${resource.own_status ? '' : ' (from above)'}` : 'None',
    'Part of': links.length > 0 && inline(links.map(resourceLink)),
    Source: sources.length > 0 && sourceLabel(...sources),
  }),
  !isPattern(path) && h('p', { class: 'related' },
    delegate && h('a', { href: route('accesses', { within: path }) }, 'All accesses within'),
    readsLogs && h('a', { href: route('audit', { within: path }) }, 'History'),
    admin && h('a', { href: route('why', { path }) }, 'Check someone’s access')));
}

/**
 * @param {string} resource
 * @param {() => unknown} after
 * @returns {Promise<boolean>}
 */
function addDeny(resource, after) {
  const picker = new SubjectPicker('Refuse');
  return formDialog({
    title: `Add a deny on ${resource}`,
    fields: [picker.element, field('Action', input('action', { value: '*', required: true }), 'One action, such as edit, or * for all.')],
    submit: 'Add deny',
    danger: true,
    action: async ({ action }) => api('PUT /deny', { resource, subject: await picker.subject(), action }),
    done: 'Deny added',
    after,
  });
}

/**
 * @param {ResourceDetail} resource
 * @param {() => unknown} after
 * @returns {HTMLElement}
 */
function deniesCard({ path, denies }, after) {
  /** @param {ResourceDetail['denies'][0]} deny */
  const remove = ({ resource, subject, action }) => confirmDialog({
    title: 'Remove this deny?',
    text: `Grants decide again for ${subject} on ${resource}.`,
    submit: 'Remove deny',
    action: () => api('DELETE /deny', { resource, subject, action }),
    done: 'Deny removed',
    after,
  });
  return card({
    title: 'Denies',
    about: 'Refusals that nothing overrides, not even for admins.',
    actions: button('Add deny', () => addDeny(path, after), { symbol: 'add' }),
  }, pagedTable({
    label: 'Denies',
    load: async () => ({ items: denies }),
    empty: () => hint('None here or above.'),
    columns: {
      Who: ({ subject }) => subjectLink(subject),
      Action: ({ action }) => (action === '*' ? 'All' : action),
      On: ({ resource }) => resourceLink(resource),
      Source: (deny) => sourceLabel(deny),
    },
    actions: (deny) => !isFromFile(deny) && removeButton('Remove', `deny for ${deny.subject}`, () => remove(deny)),
  }).element);
}

/**
 * @param {string} path
 * @param {() => unknown} redraw
 * @returns {Promise<Content>} cards
 */
export async function resourcePanel(path, redraw) {
  const resource = await api('GET /resource', { path });
  return [
    summaryCard(resource),
    ...await sharingPanel(resource, { hrefOf: (other) => route('resources', { path: other }), redraw }),
    me.powers.admin && deniesCard(resource, redraw),
  ];
}
