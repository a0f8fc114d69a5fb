/* What the list of users and a user's own screen share. */

import { api, me } from '../lib/api.js';
import { secretDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { changes, checkbox, dateInput, field, fieldRow, input, select } from '../lib/form.js';
import { badge, inline } from '../lib/parts.js';
import { endToField, fieldToEnd, fieldToStart, moment, startToField } from '../lib/time.js';
import { toast } from '../lib/toast.js';

/** @import { Values } from '../lib/form.js' */
/** @import { BodyOf, User } from '../lib/types.js' */

/**
 * @param {User} user
 * @returns {HTMLElement}
 */
function standing({ disabled, locked, from, until, has_account: hasAccount, has_password: hasPassword }) {
  if (disabled) {
    return badge('Disabled', 'danger');
  }
  if (locked) {
    return badge('Locked', 'danger');
  }
  if (until && Date.parse(until) <= Date.parse(me.now)) {
    return badge('Expired', 'warning');
  }
  if (from && Date.parse(from) > Date.parse(me.now)) {
    return badge('Not begun', 'warning');
  }
  return hasPassword ? badge('Active', 'success') : badge(hasAccount ? 'No password' : 'No account');
}

/**
 * @param {User} user
 * @returns {HTMLElement}
 */
export function userState(user) {
  return inline(standing(user), user.has_factor && badge('Second factor', 'accent'));
}

/**
 * @param {Partial<User>} user
 * @returns {Promise<{ fields: HTMLElement[], edits: (values: Values) => BodyOf<'PATCH /user'> }>}
 */
export async function accountForm(user) {
  const networks = (await api('GET /networks')).items.map(({ name }) => name.toLowerCase());
  const before = {
    name: user.name ?? '',
    email: user.email ?? '',
    net: user.net?.toLowerCase() ?? '',
    from: startToField(user.from),
    until: endToField(user.until),
  };
  // A local manager is not told of every network, but must not lose this one by saving.
  if (before.net && !networks.includes(before.net)) {
    networks.push(before.net);
  }
  /** @type {Record<string, (value: string) => string | null>} */
  const convert = { from: fieldToStart, until: fieldToEnd };
  return {
    fields: [
      fieldRow(
        field('Full name', h('input', { name: 'name', value: before.name, autocomplete: 'off' })),
        field('Email', input('email', { inputmode: 'email', value: before.email }))),
      h('details', { open: Boolean(before.net || before.from || before.until) },
        h('summary', {}, 'Limit when and from where'),
        fieldRow(
          field('First day', dateInput('from', before.from)),
          field('Last day', dateInput('until', before.until)),
          field('Only from the network', select('net', [['', 'Any'], ...networks], before.net)))),
    ],
    edits: ({ name, email, net, from, until }) => Object.fromEntries(
      Object.entries(changes(before, { name, email, net, from, until })).map(
        ([key, value]) => [key, convert[key]?.(value) ?? (value || null)])),
  };
}

/** @returns {Promise<HTMLElement | false>} the field "mail", if the site can send any */
export async function mailField() {
  return (await api('GET /account')).offers_mail
    && checkbox('Send the link to their e-mail address', { name: 'mail', checked: true }, 'Otherwise you get it, to pass on.');
}

/**
 * @param {string} user
 * @param {boolean} byMail
 * @returns {Promise<() => unknown>} shows what has become of the link
 */
export async function invite(user, byMail) {
  if (byMail) {
    await api('POST /user/invitation/mail', { user });
    return () => toast(`The link is on its way to ${user}`);
  }
  const { url, credential } = await api('POST /user/invitation', { user });
  return () => secretDialog(`Link for ${user}`,
    ['Send it to them yourself. It lets them choose a password, once, before ', moment(credential.until), '.'],
    new URL(url, location.href).href);
}
