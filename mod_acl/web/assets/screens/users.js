/* Users: the list, and adding one. */

import { api, me } from '../lib/api.js';
import { formDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { checkbox, field, input } from '../lib/form.js';
import { badges, sourceLabel, subjectLink } from '../lib/labels.js';
import { searchedTable } from '../lib/paged.js';
import { addButton, card, emptyState, hint, screen } from '../lib/parts.js';
import { go } from '../lib/router.js';
import { accountForm, invite, mailField, userState } from '../panels/user.js';

/** @returns {Promise<boolean>} */
async function addUser() {
  const { fields, edits } = await accountForm({});
  /** @type {string | undefined} Kept, so that trying again after a failed invitation adds no second user. */
  let added;
  return formDialog({
    title: 'Add a user',
    fields: [
      field('User name', input('user', { required: true })),
      ...fields,
      checkbox('Make an invitation link', { name: 'invite', checked: true }, 'With it, they choose their own password.'),
      await mailField(),
    ],
    submit: 'Add user',
    action: async (values) => {
      added ??= (await api('POST /users', {}, { user: values.user.trim(), ...edits(values) })).user;
      return 'invite' in values ? invite(added, 'mail' in values && values.email !== '') : null;
    },
    done: 'User added',
    after: async (showLink) => {
      await showLink?.();
      go('user', { name: added });
    },
  });
}

/**
 * @param {Record<string, string>} query
 * @returns {HTMLElement}
 */
export function render(query) {
  return screen({
    title: 'Users',
    about: 'Accounts that can log in, or that the policy names.',
    actions: me.powers.manage_users && addButton('Add user', addUser),
  }, card(null, searchedTable(query.q, {
    label: 'Users',
    load: (after, q) => api('GET /users', { q, after }),
    empty: () => emptyState('user', 'No users yet', 'Add one, and send them the invitation link.'),
    columns: {
      User: ({ user }) => subjectLink(`user:${user}`),
      Name: ({ name, email }) => [name && h('bdi', { class: 'wraps' }, name), email && hint(h('span', { class: 'wraps' }, email))],
      Groups: ({ groups }) => groups.length > 0 && badges(groups),
      State: userState,
      Source: ({ sources }) => sourceLabel(...sources),
    },
  })));
}
