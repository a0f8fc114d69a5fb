/* Accesses: every grant that the caller may see, with dates, source and corrections. */

import { api, me } from '../lib/api.js';
import { formDialog } from '../lib/dialog.js';
import { filters } from '../lib/filters.js';
import { field, input, pathInput, select } from '../lib/form.js';
import { addButton, card, emptyState, screen } from '../lib/parts.js';
import { go } from '../lib/router.js';
import { grantsTable } from '../panels/grants.js';

/** @type {[string, string][]} */
const STATES = [['', 'Running or to come'], ['running', 'Running'], ['future', 'To come'], ['ended', 'Ended'], ['all', 'All']];

/**
 * Which roles may be given depends on the resource, so that comes first.
 * @param {string} within
 * @returns {Promise<boolean>}
 */
function chooseResource(within) {
  return formDialog({
    title: 'Give access',
    fields: field('To which path?', pathInput('path', { value: within || me.powers.perimeters[0], required: true })),
    submit: 'Continue',
    action: ({ path }) => api('GET /resource', { path }),
    after: ({ path }) => go('resources', { path }),
  });
}

/**
 * @param {Record<string, string>} query
 * @returns {Promise<HTMLElement>}
 */
export async function render({ q, within, role, state }) {
  const roles = (await api('GET /roles')).items.map(({ name }) => name);
  const filter = filters([
    field('Search', input('q', { type: 'search', value: q, placeholder: 'Name or path' })),
    field('Within', pathInput('within', { value: within, placeholder: '/' })),
    field('Role', select('role', [['', 'Any'], ...roles], role)),
    field('State', select('state', STATES, state)),
  ], () => table.reload());
  const table = grantsTable(filter.values, () => emptyState('check', 'No such access',
    'Widen the filters, or give someone access. You see only what you may manage.'));
  return screen({
    title: 'Accesses',
    about: 'Who holds which role where, and for how long.',
    actions: addButton('Give access', () => chooseResource(filter.values().within)),
  }, card(null, filter.element, table.element));
}
