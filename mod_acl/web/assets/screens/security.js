/* One's own password and second factor. */

import { api, loadMe, me } from '../lib/api.js';
import { confirmDialog, formDialog, secretDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { codeField, field, input, passwordInput } from '../lib/form.js';
import { badges } from '../lib/labels.js';
import { badge, button, card, facts, hint, inline, screen } from '../lib/parts.js';
import { refresh } from '../lib/router.js';

const FEW_RECOVERY_CODES = 3;

/** @returns {Promise<boolean>} */
function changePassword() {
  return formDialog({
    title: 'Change your password',
    fields: [
      // Tells a password manager whose password this is.
      input('user', { value: me.user, autocomplete: 'username', hidden: true }),
      field('Current password', passwordInput('old', 'current-password')),
      field('New password', passwordInput('chosen', 'new-password'), 'Several unrelated words make a good one.'),
      field('New password again', passwordInput('again', 'new-password')),
    ],
    submit: 'Change password',
    action: async ({ old, chosen, again }) => {
      if (chosen !== again) {
        throw new Error('The two new passwords differ.');
      }
      await api('PUT /account/password', {}, { old_password: old, new_password: chosen });
    },
    done: 'Password changed. Your other sessions have ended.',
  });
}

/** @returns {Promise<boolean>} */
async function setUpFactor() {
  const { secret, uri, qr_svg: picture } = await api('POST /account/factor');
  return formDialog({
    title: 'Set up an authenticator',
    fields: [
      h('p', {}, 'Scan this with an authenticator app, or ', h('a', { href: uri }, 'open it in one'), ' on this device.'),
      h('img', { class: 'qr', alt: 'QR code of the key below', src: `data:image/svg+xml,${encodeURIComponent(picture)}` }),
      hint('Or type the key: ', h('code', {}, secret.replace(/.{4}(?=.)/g, '$& '))),
      codeField('The six digits that the app now shows.'),
    ],
    submit: 'Turn on',
    action: ({ code }) => api('PUT /account/factor', {}, { secret, code }),
    after: async ({ recovery_codes: codes }) => {
      await secretDialog('Keep these recovery codes', 'If you lose the app, each lets you log in once.', codes.join('\n'));
      refresh();
    },
  });
}

/** @returns {Promise<boolean>} */
function removeFactor() {
  return confirmDialog({
    title: 'Turn off your second factor?',
    text: 'Your password alone will let you in, and you lose any access that demands a second factor.',
    submit: 'Turn off',
    action: () => api('DELETE /account/factor'),
    done: 'Second factor turned off',
    after: refresh,
  });
}

/** @returns {HTMLElement} */
function factorCard() {
  const left = me.recovery_codes_left ?? 0;
  return card({
    title: inline('Second factor', me.has_factor ? badge('On', 'success') : badge('Off')),
    about: me.has_factor
      ? `Each login also asks for a code from your app. Recovery codes left: ${left}.`
      : 'A code from an app on your phone, so that a stolen password is not enough.',
    actions: me.has_factor
      ? [button('Replace', setUpFactor), button('Turn off', removeFactor, { kind: 'danger' })]
      : button('Set up', setUpFactor, { kind: 'primary' }),
  }, me.has_factor && left <= FEW_RECOVERY_CODES
    && h('p', { class: 'notice warning' }, 'You are running out of recovery codes. Replace the second factor to get new ones.'));
}

/** @returns {Promise<HTMLElement>} */
export async function render() {
  await loadMe();
  return screen({ title: 'Security', about: 'Who you are on this site, and how you log in.' },
    card(null, facts({
      'User name': me.user,
      Name: me.name,
      Email: me.email,
      Groups: me.groups.length > 0 && badges(me.groups),
      Networks: me.networks.length > 0 && badges(me.networks),
    })),
    me.proof === 'session' ? [
      card({
        title: 'Password',
        about: 'Changing it logs you out everywhere else.',
        actions: button('Change password', changePassword),
      }),
      factorCard(),
    ] : h('p', { class: 'notice' }, 'You did not come through this site’s login page, so your password cannot be changed here.'));
}
