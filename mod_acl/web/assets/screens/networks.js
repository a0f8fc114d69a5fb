/* Networks: named address ranges. */

import { api, me } from '../lib/api.js';
import { confirmDialog, formDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { field, linesInput, newNameField, splitEntries } from '../lib/form.js';
import { fileNotice, isFromFile, named, sourceLabel } from '../lib/labels.js';
import { pagedTable } from '../lib/paged.js';
import { addButton, badge, card, emptyState, hint, inline, removeButton, rowButton, screen } from '../lib/parts.js';
import { refresh } from '../lib/router.js';

/** @import { Network } from '../lib/types.js' */

const MOST_RANGES_SHOWN = 8;

/**
 * @param {Network | null} network null for a new one
 * @param {Network[]} all
 * @returns {Promise<boolean>}
 */
function edit(network, all) {
  return formDialog({
    title: network ? `Edit ${network.name}` : 'Add a network',
    fields: [
      network ? fileNotice(network.sources) : newNameField(all),
      field('Address ranges', linesInput('ranges', network?.ranges ?? []),
        'One a line: 192.0.2.7, 10.0.0.0/8, 10.1.0-5.*, 10.0.0.1-10.0.0.9 or 2001:db8::/32.'),
    ],
    submit: 'Save',
    action: ({ name, ranges }) => api('PUT /network',
      { name: network?.name ?? name.trim() }, { ranges: splitEntries(ranges, /[\s,]/) }),
    done: 'Network saved',
    after: refresh,
  });
}

/**
 * @param {Network} network
 * @returns {Promise<boolean>}
 */
function remove({ name }) {
  return confirmDialog({
    title: `Delete ${name}?`,
    text: 'A network can be deleted only while no access or account depends on it.',
    submit: 'Delete network',
    action: () => api('DELETE /network', { name }),
    done: 'Network deleted',
    after: refresh,
  });
}

/** @returns {Promise<HTMLElement>} */
export async function render() {
  const [page, { networks: own }] = await Promise.all([api('GET /networks'), api('GET /me')]);
  const table = pagedTable({
    label: 'Networks',
    load: async () => page,
    empty: () => emptyState('network', 'No networks yet', 'Name an address range, to let it in without a login.'),
    columns: {
      Network: ({ name }) => inline(named('network', name), own.includes(name) && badge('You are here', 'success')),
      Ranges: ({ ranges }) => inline(
        ranges.slice(0, MOST_RANGES_SHOWN).map((range) => h('code', { class: 'badge' }, range)),
        ranges.length > MOST_RANGES_SHOWN && `and ${ranges.length - MOST_RANGES_SHOWN} more`),
      Source: ({ sources }) => sourceLabel(...sources),
    },
    actions: (network) => [
      rowButton('Edit', network.name, () => edit(network, page.items)),
      !network.sources.some(isFromFile) && removeButton('Delete', network.name, () => remove(network)),
    ],
  });
  return screen({
    title: 'Networks',
    about: 'Address ranges that access can be given to, or limited to.',
    actions: addButton('Add network', () => edit(null, page.items)),
  }, card(null, table.element), hint('The server sees you at ', h('code', {}, me.address), '.'));
}
