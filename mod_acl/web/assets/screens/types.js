/* Types: the three switches of each kind of resource. */

import { api } from '../lib/api.js';
import { confirmDialog, formDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { changes, checkbox, field, newNameField, select } from '../lib/form.js';
import { describeSubject, fileNotice, isFromFile, named, sourceLabel } from '../lib/labels.js';
import { pagedTable } from '../lib/paged.js';
import {
  addButton, badge, button, card, closeButton, emptyState, hint, inline, removeButton, rowButton, screen,
} from '../lib/parts.js';
import { SubjectPicker } from '../lib/picker.js';
import { refresh } from '../lib/router.js';

/** @import { Type } from '../lib/types.js' */

/** @typedef {Omit<Type, 'name' | 'sources'>} Switches */

/** @type {Switches} */
const USUAL = { secured: true, part_of: true, creator: null, defaults: [] };

/**
 * @param {Type['defaults']} defaults
 * @param {string[]} roles
 * @returns {{ element: HTMLElement, read: () => Promise<Type['defaults']> }}
 */
function defaultsEditor(defaults, roles) {
  /** @type {Set<{ picker: SubjectPicker, role: HTMLSelectElement }>} */
  const entries = new Set();
  const more = button('Add default access', () => add().querySelector('input')?.focus(), { kind: 'quiet', symbol: 'add' });
  const last = h('div', {}, more);
  const element = h('fieldset', { class: 'stack' }, last);

  /** @param {Type['defaults'][0]} [given] */
  function add(given) {
    const entry = { picker: new SubjectPicker('Also give'), role: select('role', roles, given?.role) };
    const row = h('div', { class: 'entry' }, entry.picker.element, field('The role', entry.role),
      closeButton('Remove this default', () => {
        entries.delete(entry);
        row.remove();
        more.focus();
      }));
    if (given) {
      entry.picker.choose({ subject: given.subject, name: null });
    }
    entries.add(entry);
    return element.insertBefore(row, last);
  }

  defaults.forEach(add);
  return {
    element,
    read: () => Promise.all([...entries].map(async ({ picker, role }) => ({ role: role.value, subject: await picker.subject() }))),
  };
}

/**
 * @param {Type | null} type null for a new one
 * @param {Type[]} all
 * @param {string[]} roles
 * @returns {Promise<boolean>}
 */
function edit(type, all, roles) {
  const before = type ?? USUAL;
  const defaults = defaultsEditor(before.defaults, roles);
  return formDialog({
    title: type ? `Edit ${type.name}` : 'Add a type',
    fields: [
      type ? fileNotice(type.sources) : newNameField(all),
      checkbox('Secure each one by itself', { name: 'secured', checked: before.secured },
        'Otherwise all rows have the access of their table.'),
      checkbox('Inherit from what it is part of', { name: 'part_of', checked: before.part_of },
        'Access to a linked resource then reaches this one.'),
      field('Whoever creates one becomes', select('creator', [['', 'Nothing'], ...roles], before.creator)),
      defaults.element,
    ],
    submit: 'Save',
    action: async (values) => {
      const after = {
        secured: 'secured' in values, part_of: 'part_of' in values, creator: values.creator || null, defaults: await defaults.read(),
      };
      await api('PATCH /type', { name: type?.name ?? values.name.trim() }, type ? changes(before, after) : after);
    },
    done: 'Type saved',
    after: refresh,
  });
}

/**
 * @param {Type} type
 * @returns {Promise<boolean>}
 */
function remove({ name }) {
  return confirmDialog({
    title: `Delete ${name}?`,
    text: 'Resources keep the type. Each is then secured by itself, inherits from what it is part of, and gets no default access.',
    submit: 'Delete type',
    action: () => api('DELETE /type', { name }),
    done: 'Type deleted',
    after: refresh,
  });
}

/**
 * @param {boolean} on
 * @returns {HTMLElement}
 */
const onOff = (on) => (on ? badge('On', 'success') : badge('Off'));

/**
 * @param {Type} type
 * @returns {HTMLElement}
 */
function defaultsCell({ creator, defaults }) {
  const given = [
    ...(creator ? [`creator: ${creator}`] : []),
    ...defaults.map(({ role, subject }) => `${describeSubject(subject).title}: ${role}`),
  ];
  return given.length ? inline(given.map((text) => badge(text, 'accent'))) : hint('None');
}

/** @returns {Promise<HTMLElement>} */
export async function render() {
  const [page, { items }] = await Promise.all([api('GET /types'), api('GET /roles')]);
  const roles = items.map(({ name }) => name.toLowerCase());
  const table = pagedTable({
    label: 'Types',
    load: async () => page,
    empty: () => emptyState('tag', 'No types yet', 'Add one for each kind of record that your application registers.'),
    columns: {
      Type: ({ name }) => named('tag', name),
      'Row security': ({ secured }) => onOff(secured),
      Inheritance: (type) => onOff(type.part_of),
      Defaults: defaultsCell,
      Source: ({ sources }) => sourceLabel(...sources),
    },
    actions: (type) => [
      rowButton('Edit', type.name, () => edit(type, page.items, roles)),
      !type.sources.some(isFromFile) && removeButton('Delete', type.name, () => remove(type)),
    ],
  });
  return screen({
    title: 'Types',
    about: 'For each kind of resource: its own security, inheritance through links, and access for new ones.',
    actions: addButton('Add type', () => edit(null, page.items, roles)),
  }, card(null, table.element));
}
