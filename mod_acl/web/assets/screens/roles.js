/* Roles: a grid of roles by rights. */

import { api } from '../lib/api.js';
import { confirmDialog, formDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { checkbox, field, input, newNameField, select, splitEntries } from '../lib/form.js';
import { icon } from '../lib/icons.js';
import { REACHES, isFromFile, sourceLabel, splitRight } from '../lib/labels.js';
import { addButton, badge, card, hint, removeButton, rowButton, screen } from '../lib/parts.js';
import { refresh } from '../lib/router.js';

/** @import { Content } from '../lib/dom.js' */
/** @import { Role } from '../lib/types.js' */

/** Offered though no role may have them yet. */
const CONSOLE_RIGHTS = ['manage_users', 'read_users', 'manage_roles', 'read_logs'];

/** With more columns than this, their headings stand upright. */
const MOST_LEVEL_HEADINGS = 9;

/**
 * @param {Role[]} roles
 * @returns {string[]}
 */
function rightsOf(roles) {
  return [...new Set(roles.flatMap(({ rights }) => rights.map((right) => splitRight(right).name)))];
}

/**
 * @param {Role | null} role
 * @param {string} right
 * @returns {(keyof typeof REACHES)[]} each with which the role has the right
 */
function reachesOf(role, right) {
  return (role?.rights ?? []).map(splitRight).filter(({ name }) => name === right).map(({ reach }) => reach);
}

/**
 * @param {string} right
 * @param {string | undefined} reach none if the role lacks the right
 * @returns {{ element: HTMLElement, read: () => string[] }}
 */
function rightRow(right, reach) {
  const box = checkbox(right, { checked: reach !== undefined });
  const chooser = select('reach', Object.entries(REACHES), reach);
  chooser.setAttribute('aria-label', `Reach of ${right}`);
  return {
    element: h('div', { class: 'right' }, box, chooser),
    read: () => (box.querySelector(':checked') ? [`${right}${chooser.value && '@'}${chooser.value}`] : []),
  };
}

/**
 * @param {Role | null} role null for a new one
 * @param {Role[]} all
 * @returns {Promise<boolean>}
 */
function edit(role, all) {
  const offered = [...new Set([...rightsOf(all), ...CONSOLE_RIGHTS])]
    .filter((right) => right !== 'admin' || reachesOf(role, right).length);
  const rows = offered.flatMap((right) => {
    const reaches = reachesOf(role, right);
    return (reaches.length ? reaches : [undefined]).map((reach) => rightRow(right, reach));
  });
  return formDialog({
    title: role ? `Edit ${role.name}` : 'Add a role',
    fields: [
      role ? hint('The change holds at once for everyone who has this role.') : newNameField(all),
      h('fieldset', {}, h('legend', {}, 'Rights'), rows.map(({ element }) => element)),
      field('New rights', input('more'), 'Any that your application asks for, such as export or export@below.'),
    ],
    submit: 'Save',
    action: ({ name, more }) => api('PUT /role', { name: role?.name ?? name.trim() },
      { rights: [...rows.flatMap(({ read }) => read()), ...splitEntries(more, /[\s,]/)] }),
    done: 'Role saved',
    after: refresh,
  });
}

/**
 * @param {Role} role
 * @returns {HTMLElement}
 */
function removeRoleButton({ name, built_in: builtIn }) {
  const verb = builtIn ? 'Reset' : 'Delete';
  return removeButton(verb, name, () => confirmDialog({
    title: `${verb} ${name}?`,
    text: builtIn ? 'It gets its built-in rights back.' : 'A role can be deleted only while nothing uses it.',
    submit: `${verb} role`,
    action: () => api('DELETE /role', { name }),
    done: builtIn ? 'Role reset' : 'Role deleted',
    after: refresh,
  }));
}

/**
 * @param {keyof typeof REACHES} reach
 * @returns {HTMLElement}
 */
function mark(reach) {
  return reach ? badge(reach, 'accent')
    : h('span', { class: 'tick' }, icon('check'), h('span', { class: 'unseen' }, REACHES[reach]));
}

/**
 * @param {Role} role
 * @param {Role[]} all
 * @returns {Content}
 */
function actions(role, all) {
  return role.name !== 'admin' && !isFromFile(role) && [
    rowButton('Edit', role.name, () => edit(role, all)),
    role.source !== null && removeRoleButton(role),
  ];
}

/**
 * @param {Role[]} roles
 * @returns {HTMLElement}
 */
function grid(roles) {
  const rights = rightsOf(roles);
  return h('div', { class: 'scroller', role: 'group', 'aria-label': 'Roles by rights', tabindex: 0 },
    h('table', { class: rights.length > MOST_LEVEL_HEADINGS ? 'table matrix upright' : 'table matrix' },
      h('thead', {}, h('tr', {},
        h('th', { scope: 'col' }, 'Role'),
        rights.map((right) => h('th', { scope: 'col' }, h('span', {}, right))),
        h('td'))),
      h('tbody', {}, roles.map((role) => h('tr', {},
        h('th', { scope: 'row' }, h('strong', {}, role.name), hint(role.source ? sourceLabel(role) : 'Built in')),
        rights.map((right) => h('td', {}, reachesOf(role, right).map(mark))),
        h('td', { class: 'row-actions' }, actions(role, roles)))))));
}

/** @returns {Promise<HTMLElement>} */
export async function render() {
  const { items: roles } = await api('GET /roles');
  const reaches = /** @type {(keyof typeof REACHES)[]} */ (Object.keys(REACHES));
  return screen({
    title: 'Roles',
    about: 'Each is a set of rights. A role that a policy file states is changed in that file.',
    actions: addButton('Add role', () => edit(null, roles)),
  }, card(null, grid(roles), h('p', { class: 'related hint' },
    reaches.map((reach) => h('span', { class: 'inline' }, mark(reach), REACHES[reach])))));
}
