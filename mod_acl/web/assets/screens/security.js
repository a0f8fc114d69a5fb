/* One's own password, second factor and passkeys. */

import { api, loadMe, me } from '../lib/api.js';
import { confirmDialog, formDialog, secretDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { codeField, field, input, passwordInput } from '../lib/form.js';
import { ownUrl } from '../lib/http.js';
import { phrase, t } from '../lib/i18n.js';
import { badges } from '../lib/labels.js';
import { badge, button, card, facts, hint, inline, screen } from '../lib/parts.js';
import { refresh } from '../lib/router.js';
import { passkeysCard } from '../panels/passkeys.js';

/** @import { Content } from '../lib/dom.js' */
/** @import { Account } from '../lib/types.js' */

const FEW_RECOVERY_CODES = 3;

/** @returns {Promise<boolean>} */
function changePassword() {
  return formDialog({
    title: t('Change your password'),
    fields: [
      // Tells a password manager whose password this is.
      input('user', { value: me.user, autocomplete: 'username', hidden: true }),
      field(t('Current password'), passwordInput('old', 'current-password')),
      field(t('New password'), passwordInput('chosen', 'new-password'), t('Several unrelated words make a good one.')),
      field(t('New password again'), passwordInput('again', 'new-password')),
    ],
    submit: t('Change password'),
    action: async ({ old, chosen, again }) => {
      if (chosen !== again) {
        throw new Error(t('The two new passwords differ.'));
      }
      await api('PUT /account/password', {}, { old_password: old, new_password: chosen });
    },
    done: t('Password changed. Your other sessions have ended.'),
  });
}

/** @returns {Promise<boolean>} */
async function setUpFactor() {
  const { secret, uri, qr_svg: picture } = await api('POST /account/factor');
  return formDialog({
    title: t('Set up an authenticator'),
    fields: [
      h('p', {}, t('Scan this with an authenticator app.'), ' ', h('a', { href: uri }, t('Or open it in an app on this device.'))),
      h('img', { class: 'qr', alt: t('QR code of the key below'), src: `data:image/svg+xml,${encodeURIComponent(picture)}` }),
      hint(t('Or type the key:'), ' ', h('code', {}, secret.replace(/.{4}(?=.)/g, '$& '))),
      codeField(t('The six digits that the app now shows.')),
    ],
    submit: t('Turn on'),
    action: ({ code }) => api('PUT /account/factor', {}, { secret, code }),
    after: async ({ recovery_codes: codes }) => {
      await secretDialog(t('Keep these recovery codes'), t('If you lose the app, each lets you log in once.'), codes.join('\n'));
      refresh();
    },
  });
}

/**
 * @param {Account} account
 * @returns {Promise<boolean>}
 */
function removeFactor({ passkeys }) {
  return confirmDialog({
    title: t('Turn off your second factor?'),
    text: passkeys.length > 0
      ? t('Your recovery codes stop working too. You will need a passkey to log in.')
      : t('Your password alone will let you in, and you lose any access that demands a second factor.'),
    submit: t('Turn off'),
    action: () => api('DELETE /account/factor'),
    done: t('Second factor turned off'),
    after: refresh,
  });
}

/**
 * @param {Account} account
 * @returns {HTMLElement}
 */
function factorCard(account) {
  const isOn = account.has_authenticator;
  const left = me.recovery_codes_left ?? 0;
  return card({
    title: inline(account.passkeys.length > 0 ? t('Authenticator app') : t('Second factor'), isOn ? badge(t('On'), 'success') : badge(t('Off'))),
    about: isOn
      ? t('A code from your app confirms that it is you. Recovery codes left: %s.', left)
      : t('A code from an app on your phone, so that a stolen password is not enough.'),
    actions: isOn
      ? [button(t('Replace'), setUpFactor), button(t('Turn off'), () => removeFactor(account), { kind: 'danger' })]
      : button(t('Set up'), setUpFactor, { kind: 'primary' }),
  }, isOn && left <= FEW_RECOVERY_CODES
    && h('p', { class: 'notice warning' }, t('You are running out of recovery codes. Replace the second factor to get new ones.')));
}

/**
 * @param {number} count
 * @returns {HTMLElement}
 */
function browsersCard(count) {
  return card({
    title: inline(t('Trusted browsers'), badge(String(count))),
    about: t('These ask only for your password.'),
    actions: button(t('Forget them'), async () => {
      await api('DELETE /account/trusted-browsers');
      refresh();
    }),
  });
}

/** @returns {Promise<Content>} what the caller can change about how they log in */
async function loginCards() {
  if (me.proof !== 'session') {
    return h('p', { class: 'notice' }, t('You did not come through this site’s login page, so your password cannot be changed here.'));
  }
  const account = await api('GET /account');
  if (account.shared) {
    return h('p', { class: 'notice' }, t('This is a shared account, so only its manager can change how it logs in.'));
  }
  if (account.login_host) {
    return h('p', { class: 'notice' }, phrase('Your password and second factor are managed at %s.',
      h('a', { href: `${account.login_host}${ownUrl('account')}` }, new URL(account.login_host).host)));
  }
  return [
    card({
      title: t('Password'),
      about: t('Changing it logs you out everywhere else.'),
      actions: button(t('Change password'), changePassword),
    }),
    passkeysCard(account),
    factorCard(account),
    account.trusted_browsers > 0 && browsersCard(account.trusted_browsers),
  ];
}

/** @returns {Promise<HTMLElement>} */
export async function render() {
  await loadMe();
  return screen({ title: t('Security'), about: t('Who you are on this site, and how you log in.') },
    card(null, facts({
      [t('User name')]: me.user,
      [t('Name')]: me.name,
      [t('Email')]: me.email,
      [t('Groups')]: me.groups.length > 0 && badges(me.groups),
      [t('Networks')]: me.networks.length > 0 && badges(me.networks),
    })),
    await loginCards());
}
