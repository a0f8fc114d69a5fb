/* Showing, changing and ending grants, wherever they are listed. */

import { api, me } from '../lib/api.js';
import { confirmDialog, formDialog } from '../lib/dialog.js';
import { fill, h } from '../lib/dom.js';
import { changes, dateInput, field, fieldRow, select } from '../lib/form.js';
import { phrase, t } from '../lib/i18n.js';
import {
  REACHES, describeSubject, isFromFile, pathText, place, resourceLink, sourceLabel, splitRight, subjectLink,
} from '../lib/labels.js';
import { pagedTable } from '../lib/paged.js';
import { badge, card, hint, inline, removeButton, rowButton } from '../lib/parts.js';
import { endToField, fieldToEnd, fieldToStart, firstDay, inDays, lastDay, startToField } from '../lib/time.js';

/** @import { Content } from '../lib/dom.js' */
/** @import { Paged } from '../lib/paged.js' */
/** @import { Grant, QueryOf, Role } from '../lib/types.js' */

/**
 * @param {string | null} start
 * @param {string | null} end
 * @returns {HTMLElement}
 */
export function period(start, end) {
  // A corrected grant that has always been valid starts in 1970.
  const from = start && Date.parse(start) > 1000 && firstDay(start);
  if (from && end) {
    return h('span', {}, phrase('%s to %s', from, lastDay(end)));
  }
  return h('span', {}, from ? phrase('From %s', from) : end ? phrase('Until %s', lastDay(end)) : t('Always'));
}

/**
 * @param {Grant} grant
 * @returns {(HTMLElement | false)[]} badges for what limits it
 */
export function conditions({ state, net, mfa }) {
  return [
    state === 'future' && badge(t('Not begun'), 'warning'),
    state === 'ended' && badge(t('Ended')),
    net !== null && badge(t('Only from %s', net), 'warning'),
    mfa && badge(t('Second factor'), 'warning'),
  ];
}

/**
 * @param {Role[]} roles
 * @param {string} [current] offered even if it is not among them
 * @returns {{ element: HTMLElement, rights: HTMLElement }} the field "role",
 *   and a line that tells the rights of the chosen one
 */
export function roleField(roles, current) {
  const known = roles.find(({ name }) => name.toLowerCase() === current?.toLowerCase());
  const names = [...(current && !known ? [current] : []), ...roles.map(({ name }) => name)];
  // Any other role that happens to come first could be a powerful one.
  const hasDefault = current || names.length === 1 || names[0] === 'viewer';
  const control = select('role', hasDefault ? names : [['', t('Choose…')], ...names], known?.name);
  control.required = true;
  const rights = hint();
  const describe = () => fill(rights, roles.find(({ name }) => name === control.value)?.rights.map(splitRight).map(
    ({ name, reach }, i) => `${i ? ', ' : `${t('Rights:')} `}${name}${reach && ` (${REACHES[reach].toLowerCase()})`}`));
  control.addEventListener('change', describe);
  describe();
  return { element: field(t('Role'), control), rights };
}

/**
 * @param {string} value of a date field
 * @returns {string | null} when access starts if that is its first day; today means now
 */
export function startOf(value) {
  return value === inDays(0) ? new Date().toISOString().slice(0, 10) : fieldToStart(value);
}

/**
 * @param {Grant} grant
 * @returns {string}
 */
const holder = (grant) => describeSubject(grant.subject, grant.name).title;

/**
 * @param {Grant} grant
 * @param {() => unknown} after
 */
async function changeGrant(grant, after) {
  // If the roles cannot be had, the dates can still be changed.
  const roles = await api('GET /resource', { path: grant.resource }).then((resource) => resource.roles, () => []);
  const role = roleField(grant.may_end ? roles : [], grant.role);
  const before = { role: grant.role.toLowerCase(), start: startToField(grant.start), end: endToField(grant.end) };
  await formDialog({
    title: t('Change access for %s', holder(grant)),
    fields: [
      h('p', { class: 'muted' }, phrase('On %s', pathText(grant.resource))),
      isFromFile(grant) && h('p', { class: 'notice' }, phrase(
        'Stated in the policy file %s. Your change is kept as a correction, also when that file is applied again.',
        h('code', {}, place(grant)))),
      h('div', { class: 'field' }, role.element, role.rights),
      fieldRow(
        grant.state === 'future' && field(t('First day'), dateInput('start', before.start, { min: inDays(0), required: true })),
        field(t('Last day'), dateInput('end', before.end, { min: inDays(0) }), t('Leave empty for no end.'))),
    ],
    submit: t('Save'),
    action: async (values) => {
      const edit = changes(before, { ...before, ...values, role: values.role.toLowerCase() });
      if (Object.keys(edit).length) {
        await api('PATCH /grant', { id: grant.id }, {
          role: edit.role,
          start: (edit.start && startOf(edit.start)) ?? undefined,
          end: edit.end === undefined ? undefined : fieldToEnd(edit.end),
        });
      }
    },
    done: t('Access changed'),
    after,
  });
}

/**
 * @param {Grant} grant
 * @param {() => unknown} after
 */
async function endGrant(grant, after) {
  const isOwn = grant.subject.toLowerCase() === `user:${me.user}`.toLowerCase();
  await confirmDialog({
    title: isOwn ? t('End your own access?') : t('End access for %s?', holder(grant)),
    text: [
      ...(grant.state === 'future'
        ? phrase('The role %s on %s will never begin.', h('strong', {}, grant.role), pathText(grant.resource))
        : phrase('The role %s on %s ends now, and stays on record.', h('strong', {}, grant.role), pathText(grant.resource))),
      isOwn && ` ${t('You may be unable to get it back by yourself.')}`,
    ],
    submit: t('End access'),
    action: () => api('DELETE /grant', { id: grant.id }),
    done: t('Access ended'),
    after,
  });
}

/**
 * @param {Grant} grant
 * @param {() => unknown} after
 * @returns {Content} the buttons for what the caller may do to it
 */
export function grantActions(grant, after) {
  const about = `${holder(grant)}, ${grant.role} on ${grant.resource}`;
  if (grant.last_owner) {
    return h('span', { class: 'hint last-owner', title: t('One owner always stays. Add another first.') }, t('Last owner'));
  }
  return [
    grant.may_change && rowButton(t('Change'), about, () => changeGrant(grant, after)),
    grant.may_end && removeButton(t('End'), about, () => endGrant(grant, after)),
  ];
}

/**
 * @param {Grant} grant
 * @returns {Content}
 */
function datesCell(grant) {
  const wasCorrected = grant.corrected && isFromFile(grant);
  return [
    inline(period(grant.start, grant.end), wasCorrected && badge('Corrected', 'accent')),
    wasCorrected && hint('The file says: ', period(grant.from, grant.until)),
  ];
}

/**
 * @param {() => QueryOf<'GET /grants'>} query
 * @param {() => Content} empty
 * @returns {Paged} a table for the admin console
 */
export function grantsTable(query, empty) {
  /** @type {Paged} */
  const table = pagedTable({
    label: 'Accesses',
    load: (after) => api('GET /grants', { ...query(), after }),
    empty,
    columns: {
      Who: !query()?.subject && ((grant) => subjectLink(grant.subject)),
      Resource: (grant) => resourceLink(grant.resource),
      Role: (grant) => inline(badge(grant.role, grant.state === 'ended' ? '' : 'accent'), conditions(grant)),
      Dates: datesCell,
      Source: (grant) => sourceLabel(grant),
    },
    actions: (grant) => grantActions(grant, table.reload),
  });
  return table;
}

/**
 * @param {string} subject
 * @param {string} about
 * @returns {HTMLElement} the grants of a user or a group
 */
export function accessesCard(subject, about) {
  return card({ title: 'Accesses', about }, grantsTable(() => ({ subject }), () => hint('None that you may see.')).element);
}
