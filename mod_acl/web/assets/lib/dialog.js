/* Modal dialogs. The browser keeps the focus inside, and gives it back. */

import { h, uniqueId } from './dom.js';
import { form } from './form.js';
import { t } from './i18n.js';
import { button } from './parts.js';
import { toast } from './toast.js';

/** @import { Content } from './dom.js' */
/** @import { FormOptions, Values } from './form.js' */

/**
 * @param {string} title
 * @param {(close: () => void) => Content} build
 * @returns {Promise<void>} settles when the dialog has closed
 */
function openDialog(title, build) {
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
 * @template Result
 * @typedef {object} DialogOptions
 * @property {string} title
 * @property {(values: Values, data: FormData) => Promise<Result>} action
 * @property {string} [done] what to announce once the action has succeeded
 * @property {(result: Result) => unknown} [after] what to do then, with the dialog gone
 */

/**
 * A form that stays open until its action succeeds or it is cancelled.
 * @template Result
 * @param {DialogOptions<Result> & Omit<FormOptions, 'action'>} options
 * @returns {Promise<boolean>} whether the action succeeded
 */
export async function formDialog({ title, action, done, after, ...options }) {
  /** @type {Promise<Result>[]} */
  const attempts = [];
  await openDialog(title, (close) => form({
    ...options,
    buttons: button(t('Cancel'), close),
    action: async (values, data) => {
      attempts.push(action(values, data));
      await attempts.at(-1);
      close();
    },
  }));
  // Cancelling does not call back a request that is on its way.
  const last = (await Promise.allSettled(attempts)).at(-1);
  if (last?.status !== 'fulfilled') {
    return false;
  }
  if (done) {
    toast(done);
  }
  await after?.(last.value);
  return true;
}

/**
 * Asks before something that takes access or data away.
 * @param {DialogOptions<unknown> & { text: Content, submit: string }} options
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
  const outcome = h('p', { class: 'hint', role: 'status' }, t('It is shown only this once.'));

  async function copy() {
    getSelection()?.selectAllChildren(text);
    try {
      await navigator.clipboard.writeText(secret);
      outcome.textContent = t('Copied.');
    } catch {
      // A page served without TLS has no clipboard.
      outcome.textContent = t('Selected. Copy it with your keyboard or menu.');
    }
  }

  return openDialog(title, (close) => [
    h('p', {}, advice), text, outcome,
    h('div', { class: 'actions' }, button(t('Copy'), copy, { kind: 'primary', symbol: 'copy' }), button(t('Done'), close)),
  ]);
}
