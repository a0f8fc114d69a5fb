/* One group: its members and its accesses. */

import { api, me } from '../lib/api.js';
import { confirmDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { form } from '../lib/form.js';
import { describeSubject, fileNotice, isFromFile, sourceLabel, subjectLink } from '../lib/labels.js';
import { pagedTable, searchBox } from '../lib/paged.js';
import { backLink, button, card, emptyState, inline, noMatch, removeButton, screen } from '../lib/parts.js';
import { PEOPLE, SubjectPicker } from '../lib/picker.js';
import { go, route } from '../lib/router.js';
import { toast } from '../lib/toast.js';
import { accessesCard } from '../panels/grants.js';

/** @import { Paged } from '../lib/paged.js' */

/**
 * @param {string} group
 * @param {() => unknown} after
 * @returns {HTMLElement}
 */
function addForm(group, after) {
  const picker = new SubjectPicker('New member', PEOPLE);
  return form({
    kind: 'one-line',
    fields: picker.element,
    submit: 'Add member',
    action: async () => {
      await api('PUT /member', { group, subject: await picker.subject() });
      picker.clear();
      toast('Member added');
      await after();
    },
  });
}

/**
 * @param {{ group: string, subject: string }} member
 * @param {() => unknown} after
 * @returns {HTMLElement}
 */
function removeMemberButton({ group, subject }, after) {
  const { title } = describeSubject(subject);
  return removeButton('Remove', title, () => confirmDialog({
    title: `Remove ${title} from ${group}?`,
    text: 'They lose at once what the group gives them.',
    submit: 'Remove member',
    action: () => api('DELETE /member', { group, subject }),
    done: 'Member removed',
    after,
  }));
}

/**
 * @param {string} group
 * @param {boolean} mayManage
 * @returns {HTMLElement}
 */
function membersCard(group, mayManage) {
  const search = searchBox('Search members', () => table.reload());
  /** @type {Paged} */
  const table = pagedTable({
    label: 'Members',
    load: (after) => api('GET /members', { group, q: search.text(), after }),
    empty: () => (search.text() ? noMatch(search.text())
      : emptyState('group', 'No members yet', 'Members have all the access that the group has.')),
    columns: { Member: ({ subject }) => subjectLink(subject), Source: (member) => sourceLabel(member) },
    actions: (member) => mayManage && !isFromFile(member) && removeMemberButton(member, table.reload),
  });
  return card({ title: 'Members', actions: search.element }, table.element, mayManage && addForm(group, table.reload));
}

/**
 * @param {string} group
 * @returns {Promise<boolean>}
 */
function remove(group) {
  return confirmDialog({
    title: `Delete ${group}?`,
    text: 'Its members lose at once what it gives them. Their accounts stay.',
    submit: 'Delete group',
    action: () => api('DELETE /group', { group }),
    done: 'Group deleted',
    after: () => go('groups'),
  });
}

/**
 * @param {Record<string, string>} query
 * @returns {Promise<HTMLElement>}
 */
export async function render({ name }) {
  const { group, subject, groups, sources, may_manage: mayManage } = await api('GET /group', { group: name });
  return screen({
    back: backLink('Groups', route('groups')),
    title: h('bdi', {}, group),
    about: groups.length > 0 && inline('Member of', groups.map((outer) => subjectLink(`group:${outer}`))),
    actions: [
      me.powers.read_logs && h('a', { class: 'button', href: route('audit', { subject }) }, 'History'),
      mayManage && !sources.some(isFromFile) && button('Delete', () => remove(group), { kind: 'danger' }),
    ],
  },
  fileNotice(sources),
  membersCard(group, mayManage),
  me.powers.delegate && accessesCard(subject, 'What every member has through this group.'));
}
