/* The API as screens use it. When a call needs a new login, the person is
 * asked for one and the call is repeated, so that nothing they typed is lost. */

import { formDialog } from './dialog.js';
import { h } from './dom.js';
import { codeField, field, passwordInput } from './form.js';
import { hasCode, ownUrl, request } from './http.js';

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
    throw new Error('You are logged out.');
  }
}

/** @returns {boolean} whether any part of the admin console is open to the caller */
export function managesAnything() {
  const { perimeters, ...powers } = me.powers;
  return perimeters.length > 0 || Object.values(powers).includes(true);
}

/** @type {Promise<boolean> | null} One dialog serves all the calls that wait. */
let loggingIn = null;

/** @returns {Promise<boolean>} whether the person says that they have logged in */
function askToLogIn() {
  loggingIn ??= formDialog({
    title: 'Your session has ended',
    fields: h('p', {},
      h('a', { href: ownUrl('login', { next: ownUrl('account') }), target: '_blank' }, 'Log in again in a new tab'),
      ', then continue here where you left off.'),
    submit: 'Continue',
    action: async () => {
      if (!(await request('GET /me')).user) {
        throw new Error('You are still logged out.');
      }
    },
  }).finally(() => {
    loggingIn = null;
  });
  return loggingIn;
}

/** @returns {Promise<boolean>} whether the login is now recent */
function askForPassword() {
  return formDialog({
    title: 'Confirm that it is you',
    fields: [
      h('p', { class: 'muted' }, 'This change needs a recent login.'),
      field('Your password', passwordInput('password', 'current-password')),
      me.has_factor && codeField('From your authenticator app, or a recovery code.'),
    ],
    submit: 'Confirm',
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
