/* Groups: the list, and adding one. */

import { api, me } from '../lib/api.js';
import { formDialog } from '../lib/dialog.js';
import { field, input } from '../lib/form.js';
import { badges, sourceLabel, subjectLink } from '../lib/labels.js';
import { searchedTable } from '../lib/paged.js';
import { addButton, card, emptyState, screen } from '../lib/parts.js';
import { go } from '../lib/router.js';

/** @returns {Promise<boolean>} */
function addGroup() {
  return formDialog({
    title: 'Add a group',
    fields: field('Group name', input('group', { required: true })),
    submit: 'Add group',
    action: ({ group }) => api('POST /groups', {}, { group: group.trim() }),
    done: 'Group added',
    after: ({ group }) => go('group', { name: group }),
  });
}

/**
 * @param {Record<string, string>} query
 * @returns {HTMLElement}
 */
export function render(query) {
  return screen({
    title: 'Groups',
    about: 'Sets of users and of other groups, to share with all at once.',
    actions: me.powers.manage_users && addButton('Add group', addGroup),
  }, card(null, searchedTable(query.q, {
    label: 'Groups',
    load: (after, q) => api('GET /groups', { q, after }),
    empty: () => emptyState('group', 'No groups yet', 'Give a group access once, and people have it while they belong.'),
    columns: {
      Group: ({ group }) => subjectLink(`group:${group}`),
      'Member of': ({ groups }) => groups.length > 0 && badges(groups),
      Source: ({ sources }) => sourceLabel(...sources),
    },
  })));
}
