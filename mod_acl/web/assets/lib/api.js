/* The API as screens use it. When a call needs a new login, the person is
 * asked for one and the call is repeated, so that nothing they typed is lost. */

import { formDialog } from './dialog.js';
import { h } from './dom.js';
import { codeField, field, passwordInput } from './form.js';
import { hasCode, ownUrl, request } from './http.js';
import { phrase, t } from './i18n.js';

/** @import { Query } from './router.js' */
/** @import { BodyOf, Call, Me, QueryOf, ResultOf } from './types.js' */

/** @type {Me} Who is using the page, as of the last loadMe(). */
export let me;

/** @returns {Promise<void>} */
export async function loadMe() {
  me = await request('GET /me');
  if (!me.user && await askToLogIn()) {
    await loadMe();
  } else if (!me.user) {
    throw new Error(t('You are logged out.'));
  }
}

/** @returns {boolean} whether any part of the admin console is open to the caller */
export function managesAnything() {
  const { perimeters, ...powers } = me.powers;
  return perimeters.length > 0 || Object.values(powers).includes(true);
}

/** @type {Promise<boolean> | null} One dialog serves all the calls that wait. */
let loggingIn = null;

/**
 * Has the person log in in another tab, so that this one keeps what they typed.
 * @param {string} title
 * @param {Query} query for the login page
 * @param {(now: Me) => boolean} isDone
 * @returns {Promise<boolean>}
 */
function logInElsewhere(title, query, isDone) {
  const link = h('a', { href: ownUrl('login', { ...query, next: ownUrl('account') }), target: '_blank' }, t('Log in again in a new tab'));
  return formDialog({
    title,
    fields: h('p', {}, phrase('%s, then continue here where you left off.', link)),
    submit: t('Continue'),
    action: async () => {
      if (!isDone(await request('GET /me'))) {
        throw new Error(t('You have not logged in yet.'));
      }
    },
  });
}

/** @returns {Promise<boolean>} whether the person has logged in */
function askToLogIn() {
  loggingIn ??= logInElsewhere(t('Your session has ended'), {}, ({ user }) => Boolean(user)).finally(() => {
    loggingIn = null;
  });
  return loggingIn;
}

/** @returns {Promise<boolean>} whether the login is now recent */
async function askForPassword() {
  const { passkeys, login_host: loginHost } = await request('GET /account');
  if (loginHost || passkeys.length > 0) {
    return logInElsewhere(t('Confirm that it is you'), { again: '1' }, ({ recent }) => recent);
  }
  return formDialog({
    title: t('Confirm that it is you'),
    fields: [
      h('p', { class: 'muted' }, t('This change needs a recent login.')),
      field(t('Your password'), passwordInput('password', 'current-password')),
      me.has_factor && codeField(t('From your authenticator app, or a recovery code.')),
    ],
    submit: t('Confirm'),
    action: ({ password, code }) => request('POST /account/login', {}, { password, code }),
  });
}

/**
 * @template {Call} C
 * @param {C} call
 * @param {QueryOf<C>} [query] empty values are left out
 * @param {BodyOf<C>} [body]
 * @returns {Promise<ResultOf<C>>}
 */
export async function api(call, query, body) {
  try {
    return await request(call, /** @type {Query} */ (query), body);
  } catch (error) {
    const mended = (hasCode(error, 'login_required') && await askToLogIn())
      || (hasCode(error, 'recent_login_required') && await askForPassword());
    if (!mended) {
      throw error;
    }
    return api(call, query, body);
  }
}
