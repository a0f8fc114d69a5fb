/* Requests for access that the caller may decide. */

import { api } from '../lib/api.js';
import { confirmDialog, formDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { dateInput, field, fieldRow, select } from '../lib/form.js';
import { pathText, resourceLink, subjectLink } from '../lib/labels.js';
import { pagedTable } from '../lib/paged.js';
import { badge, card, emptyState, hint, inline, removeButton, rowButton, screen } from '../lib/parts.js';
import { fieldToEnd, inDays, moment } from '../lib/time.js';
import { roleField } from '../panels/grants.js';

/** @import { Paged } from '../lib/paged.js' */
/** @import { AccessRequest } from '../lib/types.js' */

const USUAL_DAYS = 90;

/**
 * @param {string} path
 * @returns {string[]} the path and the folders above it, except the whole site
 */
function upwards(path) {
  const parent = path.slice(0, path.lastIndexOf('/'));
  return parent ? [path, ...upwards(parent)] : [path];
}

/**
 * @param {AccessRequest} request
 * @param {() => unknown} after
 * @returns {Promise<boolean>}
 */
async function approve({ id, user, resource, reason }, after) {
  const { roles, grant_days: days } = await api('GET /resource', { path: resource });
  const role = roleField(roles);
  return formDialog({
    title: `Give ${user} access`,
    fields: [
      h('p', { class: 'notice' }, h('bdi', {}, reason)),
      field('To', select('resource', upwards(resource)), 'What was asked for, or a folder above it.'),
      fieldRow(role.element, field('Last day', dateInput('end', inDays(days === null ? USUAL_DAYS : days - 1), { min: inDays(0) }))),
      role.rights,
    ],
    submit: 'Approve',
    action: (values) => api('POST /access-request', { id }, { resource: values.resource, role: values.role, end: fieldToEnd(values.end) }),
    done: 'Request approved',
    after,
  });
}

/**
 * @param {AccessRequest} request
 * @param {() => unknown} after
 * @returns {Promise<boolean>}
 */
function decline({ id, user, resource }, after) {
  return confirmDialog({
    title: `Decline the request of ${user}?`,
    text: ['They get no access to ', pathText(resource), ', and are not told who decided.'],
    submit: 'Decline request',
    action: () => api('DELETE /access-request', { id }),
    done: 'Request declined',
    after,
  });
}

/** @returns {HTMLElement} */
export function render() {
  /** @type {Paged} */
  const table = pagedTable({
    label: 'Requests',
    load: () => api('GET /access-requests'),
    empty: () => emptyState('check', 'Nobody is waiting', 'Where AclAccessRequests allows it, users who are refused can ask.'),
    columns: {
      Who: ({ user, name }) => [subjectLink(`user:${user}`), name && hint(h('bdi', {}, name))],
      Wants: ({ action, resource }) => inline(badge(action), resourceLink(resource)),
      Reason: ({ reason }) => h('bdi', { class: 'wraps' }, reason),
      Asked: ({ created }) => moment(created),
    },
    actions: (request) => [
      rowButton('Approve', `${request.user}, ${request.resource}`, () => approve(request, table.reload)),
      removeButton('Decline', `${request.user}, ${request.resource}`, () => decline(request, table.reload)),
    ],
  });
  return screen({
    title: 'Requests',
    about: 'People who ask for access to what you manage. A request lapses after 30 days.',
  }, card(null, table.element));
}
