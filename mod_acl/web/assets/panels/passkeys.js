/* One's own passkeys. */

import { api } from '../lib/api.js';
import { confirmDialog, formDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { field } from '../lib/form.js';
import { phrase, t } from '../lib/i18n.js';
import { icon } from '../lib/icons.js';
import { button, card, hint, removeButton } from '../lib/parts.js';
import { refresh } from '../lib/router.js';
import { moment } from '../lib/time.js';
import { createPasskey, hasPasskeys } from '../lib/webauthn.js';

/** @import { Account, Passkey } from '../lib/types.js' */

/**
 * @param {unknown} error from the browser, whose own words help nobody
 * @returns {never}
 */
function explain(error) {
  throw new Error(error instanceof DOMException && error.name === 'InvalidStateError'
    ? t('This device already has a passkey for your account.')
    : t('No passkey was made. Please try again.'));
}

/** @returns {Promise<boolean>} */
function addPasskey() {
  return formDialog({
    title: t('Add a passkey'),
    fields: [
      h('p', {}, t('From then on your password alone will not be enough. Add a second passkey or an authenticator too, in case you lose this one.')),
      field(t('Name'), h('input', { name: 'name', required: true, maxlength: 50, autocomplete: 'off' }), t('To remember which device has it.')),
    ],
    submit: t('Continue'),
    action: async ({ name }) => {
      const response = await createPasskey(await api('POST /account/passkey')).catch(explain);
      await api('PUT /account/passkey', {}, { name: name.trim(), response });
    },
    done: t('Passkey added. Your other sessions have ended.'),
    after: refresh,
  });
}

/**
 * @param {Passkey} passkey
 * @returns {HTMLElement}
 */
function passkeyRow({ id, name, created }) {
  const remove = () => confirmDialog({
    title: t('Remove this passkey?'),
    text: t('“%s” will no longer log you in, and your other sessions end.', name),
    submit: t('Remove passkey'),
    action: () => api('DELETE /account/passkey', { id }),
    done: t('Passkey removed'),
    after: refresh,
  });
  return h('li', {},
    h('span', { class: 'avatar' }, icon('key')),
    h('div', { class: 'grow' }, h('strong', {}, h('bdi', {}, name)), hint(phrase('Added %s', moment(created)))),
    removeButton(t('Remove'), name, remove));
}

/**
 * @param {Account} account
 * @returns {HTMLElement | false}
 */
export function passkeysCard({ passkeys, offers_passkeys: isOffered }) {
  return (isOffered || passkeys.length > 0) && card({
    title: t('Passkeys'),
    about: t('Log in with your fingerprint, face, PIN or security key. A passkey also counts as a second factor.'),
    actions: isOffered && hasPasskeys && button(t('Add a passkey'), addPasskey, { symbol: 'add' }),
  }, passkeys.length > 0 && h('ul', { class: 'rows', 'aria-label': t('Passkeys') }, passkeys.map(passkeyRow)));
}
