/* Brings a login form's passkey button to life:
 *
 *   <button type="button" data-passkey="What to say if it fails" hidden>
 *
 * The browser's response goes to the server with the rest of the form. */

import { h } from './lib/dom.js';
import { hasPasskeys, usePasskey } from './lib/webauthn.js';

/** @param {HTMLFormElement} form */
async function logIn(form) {
  const answer = await fetch(new URL('../login/challenge', import.meta.url), {
    method: 'POST',
    body: new URLSearchParams({ pending: String(new FormData(form).get('pending') ?? '') }),
  });
  if (!answer.ok) {
    throw new Error(await answer.text());
  }
  form.append(h('input', { type: 'hidden', name: 'passkey', value: await usePasskey(await answer.json()) }));
  // Unlike a click, this does not insist on the name and the password.
  form.submit();
}

const button = document.querySelector('button[data-passkey]');
if (hasPasskeys && button instanceof HTMLButtonElement && button.form) {
  const { form } = button;
  const failure = h('p', { class: 'notice danger', role: 'alert' }, button.dataset.passkey);
  button.hidden = false;
  button.addEventListener('click', () => {
    failure.remove();
    logIn(form).catch(() => form.before(failure));
  });
}
