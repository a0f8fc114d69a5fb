/* Forms and their fields. */

import { fill, h, uniqueId } from './dom.js';
import { t } from './i18n.js';
import { errorNotice } from './parts.js';

/** @import { Attributes, Content } from './dom.js' */

/** @typedef {Record<string, string>} Values the fields by name; an unticked box is missing */

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {Content} [hint]
 * @returns {HTMLElement}
 */
export function field(label, control, hint) {
  control.id = uniqueId();
  const hintId = `${control.id}-hint`;
  if (hint) {
    control.setAttribute('aria-describedby', hintId);
  }
  return h('div', { class: 'field' },
    h('label', { for: control.id }, label), control, hint && h('p', { class: 'hint', id: hintId }, hint));
}

/**
 * A field for names and paths, which a phone must not correct.
 * @param {string} name
 * @param {Attributes} [attributes]
 * @returns {HTMLInputElement}
 */
export function input(name, attributes = {}) {
  return h('input', { name, autocomplete: 'off', autocapitalize: 'none', spellcheck: 'false', ...attributes });
}

/**
 * @param {string} name
 * @param {'current-password' | 'new-password'} autocomplete
 * @returns {HTMLInputElement}
 */
export function passwordInput(name, autocomplete) {
  return input(name, { type: 'password', autocomplete, required: true });
}

/**
 * @param {string} name
 * @param {string} value
 * @param {Attributes} [attributes]
 * @returns {HTMLInputElement}
 */
export function dateInput(name, value, attributes = {}) {
  return input(name, { type: 'date', value, max: '9999-12-30', ...attributes });
}

/**
 * @param {string} name
 * @param {Attributes} [attributes]
 * @returns {HTMLInputElement}
 */
export function pathInput(name, attributes = {}) {
  return input(name, { pattern: '/.*', title: t('A path starts with a slash.'), ...attributes });
}

/**
 * Saving under a name that exists would replace that thing, so the field refuses it.
 * @param {{ name: string }[]} existing
 * @returns {HTMLElement} the field "name"
 */
export function newNameField(existing) {
  const control = input('name', { required: true });
  control.addEventListener('input', () => control.setCustomValidity(
    existing.some(({ name }) => name.toLowerCase() === control.value.trim().toLowerCase()) ? 'This name is taken.' : ''));
  return field('Name', control);
}

/**
 * @param {string} hint
 * @returns {HTMLElement} the field "code", for a second factor
 */
export function codeField(hint) {
  return field(t('Code'), input('code', { autocomplete: 'one-time-code', required: true }), hint);
}

/**
 * @param {string} name
 * @param {(string | [value: string, label: string])[]} choices
 * @param {string | null} [chosen]
 * @returns {HTMLSelectElement}
 */
export function select(name, choices, chosen) {
  return h('select', { name }, choices.map((choice) => {
    const [value, label] = typeof choice === 'string' ? [choice, choice] : choice;
    return h('option', { value, selected: value === chosen }, label);
  }));
}

/**
 * @param {string} name
 * @param {string[]} lines
 * @returns {HTMLTextAreaElement}
 */
export function linesInput(name, lines) {
  return h('textarea', { name, rows: 3, autocapitalize: 'none', spellcheck: 'false' }, lines.join('\n'));
}

/**
 * @param {string} text
 * @param {RegExp} [separator]
 * @returns {string[]} the entries, trimmed and without empty ones
 */
export function splitEntries(text, separator = /\n/) {
  return text.split(separator).map((entry) => entry.trim()).filter(Boolean);
}

/**
 * @param {string} label
 * @param {Attributes} attributes
 * @param {string} [hint]
 * @returns {HTMLElement}
 */
export function checkbox(label, attributes, hint) {
  const box = h('input', { type: 'checkbox', ...attributes });
  const element = field(label, box, hint);
  element.classList.add('check');
  return element;
}

/**
 * @param {Content[]} fields
 * @returns {HTMLElement} the fields side by side, where there is room
 */
export function fieldRow(...fields) {
  return h('div', { class: 'fields' }, ...fields);
}

/**
 * What a form changed. Sending no more than that leaves alone what a policy
 * file states, and what someone else changed meanwhile.
 * @template {object} Fields
 * @param {Fields} before
 * @param {Fields} after
 * @returns {Partial<Fields>}
 */
export function changes(before, after) {
  const old = new Map(Object.entries(before));
  return /** @type {Partial<Fields>} */ (Object.fromEntries(Object.entries(after).filter(
    ([name, value]) => JSON.stringify(value) !== JSON.stringify(old.get(name)))));
}

/**
 * @typedef {object} FormOptions
 * @property {Content} fields
 * @property {string} submit the button's label
 * @property {(values: Values, data: FormData) => Promise<unknown>} action
 * @property {boolean} [danger]
 * @property {string} [kind] a class that lays it out
 * @property {Content} [buttons] more, beside the one that submits
 */

/**
 * A form that runs its action once at a time. What that throws is shown, and
 * what was typed stays.
 * @param {FormOptions} options
 * @returns {HTMLFormElement}
 */
export function form({ fields, submit, action, danger, buttons, kind }) {
  const problem = h('div', { class: 'slot' });
  const submitter = h('button', { class: danger ? 'primary danger' : 'primary' }, submit);
  const element = h('form', { class: kind, onsubmit }, fields, problem, h('div', { class: 'actions' }, submitter, buttons));

  /** @param {SubmitEvent} event */
  async function onsubmit(event) {
    event.preventDefault();
    // Not `disabled`, which would take the keyboard's place away.
    if (submitter.hasAttribute('aria-disabled')) {
      return;
    }
    submitter.setAttribute('aria-disabled', 'true');
    fill(problem);
    const data = new FormData(element);
    try {
      await action(/** @type {Values} */ (Object.fromEntries(data)), data);
    } catch (error) {
      fill(problem, errorNotice(error));
      problem.scrollIntoView({ block: 'nearest' });
    } finally {
      submitter.removeAttribute('aria-disabled');
    }
  }

  return element;
}
