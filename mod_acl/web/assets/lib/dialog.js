/* Modal dialogs. The browser keeps the focus inside, and gives it back. */

import { h, uniqueId } from './dom.js';
import { form } from './form.js';
import { button } from './parts.js';
import { toast } from './toast.js';

/** @import { Content } from './dom.js' */
/** @import { FormOptions } from './form.js' */

/**
 * @param {string} title
 * @param {(close: () => void) => Content} build
 * @returns {Promise<void>} settles when the dialog has closed
 */
export function openDialog(title, build) {
  const titleId = uniqueId();
  const dialog = h('dialog', { 'aria-labelledby': titleId });
  dialog.append(h('div', { class: 'stack' }, h('h2', { id: titleId }, title), build(() => dialog.close())));
  document.body.appendChild(dialog).showModal();
  return new Promise((resolve) => {
    dialog.addEventListener('close', () => {
      dialog.remove();
      resolve();
    });
  });
}

/**
 * @typedef {object} DialogOptions
 * @property {string} title
 * @property {string} [done] what to announce once the action has succeeded
 * @property {() => unknown} [after] what to do then, with the dialog gone
 */

/**
 * A form that stays open until its action succeeds or it is cancelled.
 * @param {DialogOptions & FormOptions} options
 * @returns {Promise<boolean>} whether the action succeeded
 */
export async function formDialog({ title, done, after, action, ...options }) {
  /** @type {Promise<unknown> | undefined} */
  let attempt;
  await openDialog(title, (close) => form({
    ...options,
    buttons: button('Cancel', close),
    action: async (values, data) => {
      await (attempt = action(values, data));
      close();
    },
  }));
  // Closing does not call back a request that is on its way.
  const succeeded = await attempt?.then(() => true, () => false) ?? false;
  if (succeeded) {
    if (done) {
      toast(done);
    }
    await after?.();
  }
  return succeeded;
}

/**
 * Asks before something that takes access or data away.
 * @param {DialogOptions & { text: Content, submit: string, action: () => Promise<unknown> }} options
 * @returns {Promise<boolean>}
 */
export function confirmDialog({ text, ...options }) {
  return formDialog({ ...options, danger: true, fields: h('p', {}, text) });
}

/**
 * Shows what the server will never show again: a token, a link, recovery codes.
 * @param {string} title
 * @param {Content} advice
 * @param {string} secret
 * @returns {Promise<void>}
 */
export function secretDialog(title, advice, secret) {
  const text = h('pre', { class: 'secret' }, secret);
  const outcome = h('p', { class: 'hint', role: 'status' }, 'It is shown only this once.');

  async function copy() {
    getSelection()?.selectAllChildren(text);
    try {
      await navigator.clipboard.writeText(secret);
      outcome.textContent = 'Copied.';
    } catch {
      // A page served without TLS has no clipboard.
      outcome.textContent = 'Selected. Copy it with your keyboard or menu.';
    }
  }

  return openDialog(title, (close) => [
    h('p', {}, advice), text, outcome,
    h('div', { class: 'actions' }, button('Copy', copy, { kind: 'primary', symbol: 'copy' }), button('Done', close)),
  ]);
}
