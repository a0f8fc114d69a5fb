/* One's colleagues: those who share in all that one owns. */

import { api, managesAnything } from '../lib/api.js';
import { confirmDialog } from '../lib/dialog.js';
import { field, form, select } from '../lib/form.js';
import { t } from '../lib/i18n.js';
import { describeSubject, isFromFile, named, sourceLabel } from '../lib/labels.js';
import { pagedTable } from '../lib/paged.js';
import { badge, card, emptyState, removeButton, screen } from '../lib/parts.js';
import { PEOPLE, SubjectPicker } from '../lib/picker.js';
import { toast } from '../lib/toast.js';

/** @import { Paged } from '../lib/paged.js' */

/**
 * @param {() => unknown} after
 * @returns {Promise<HTMLElement>}
 */
async function addForm(after) {
  // Roles are hidden from someone who owns nothing yet, and these always exist.
  const roles = managesAnything()
    ? (await api('GET /roles')).items.map(({ name }) => name).filter((name) => name !== 'admin')
    : ['viewer', 'member', 'editor'];
  const picker = new SubjectPicker(t('New colleague'), PEOPLE);
  return form({
    kind: 'one-line',
    fields: [picker.element, field(t('Role'), select('role', roles))],
    submit: t('Add colleague'),
    action: async ({ role }) => {
      await api('PUT /colleague', { subject: await picker.subject() }, { role });
      picker.clear();
      toast(t('Colleague added'));
      await after();
    },
  });
}

/**
 * @param {string} subject
 * @param {() => unknown} after
 * @returns {HTMLElement}
 */
function removeColleagueButton(subject, after) {
  const { title } = describeSubject(subject);
  return removeButton(t('Remove'), title, () => confirmDialog({
    title: t('Remove %s?', title),
    text: t('They keep only what was shared with them directly.'),
    submit: t('Remove colleague'),
    action: () => api('DELETE /colleague', { subject }),
    done: t('Colleague removed'),
    after,
  }));
}

/** @returns {Promise<HTMLElement>} */
export async function render() {
  /** @type {Paged} */
  const table = pagedTable({
    label: t('Colleagues'),
    load: (after) => api('GET /colleagues', { after }),
    empty: () => emptyState('group', t('No colleagues yet'), t('Add someone once, instead of sharing each thing with them.')),
    columns: {
      [t('Colleague')]: ({ subject }) => named(describeSubject(subject).symbol, describeSubject(subject).title),
      [t('Role')]: ({ role }) => badge(role, 'accent'),
      [t('Source')]: (colleague) => sourceLabel(colleague),
    },
    actions: (colleague) => !isFromFile(colleague) && removeColleagueButton(colleague.subject, table.reload),
  });
  return screen({
    title: t('Colleagues'),
    about: t('They get a role on all that you own, now and later. They cannot share it further.'),
  }, card(null, await addForm(table.reload)), card(null, table.element));
}
