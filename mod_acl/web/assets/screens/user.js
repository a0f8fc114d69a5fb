/* One user: the account, its accesses, sessions and tokens. */

import { api, me } from '../lib/api.js';
import { confirmDialog, formDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { fileNotice, isFromFile, sourceLabel, subjectLink } from '../lib/labels.js';
import { backLink, button, card, facts, hint, inline, screen } from '../lib/parts.js';
import { go, refresh, route } from '../lib/router.js';
import { accessesCard, period } from '../panels/grants.js';
import { sessionsTable } from '../panels/sessions.js';
import { tokensTable } from '../panels/tokens.js';
import { accountForm, invite, mailField, userState } from '../panels/user.js';

/** @import { Content } from '../lib/dom.js' */
/** @import { User } from '../lib/types.js' */

/**
 * @param {User} account
 * @returns {Promise<boolean>}
 */
async function edit(account) {
  const { fields, edits } = await accountForm(account);
  return formDialog({
    title: `Edit ${account.user}`,
    fields: [fileNotice(account.sources), ...fields],
    submit: 'Save',
    action: (values) => api('PATCH /user', { user: account.user }, edits(values)),
    done: 'User saved',
    after: refresh,
  });
}

/**
 * @param {User} account
 * @returns {Promise<boolean>}
 */
async function makeLink({ user, email, has_password: hasPassword }) {
  return formDialog({
    title: hasPassword ? `Reset the password of ${user}` : `Invite ${user}`,
    fields: [
      h('p', {}, 'With a one-time link they choose a password. Any earlier link stops working.',
        hasPassword && ' Using it ends their sessions, API tokens and share links.'),
      email && await mailField(),
    ],
    submit: 'Make link',
    action: (values) => invite(user, 'mail' in values),
    after: (showLink) => showLink(),
  });
}

/**
 * @param {User} account
 * @returns {Promise<boolean>}
 */
function removeFactor({ user }) {
  return confirmDialog({
    title: `Remove the second factor of ${user}?`,
    text: 'Their sessions end, and the password alone will let them in. Make sure that it is really they who ask.',
    submit: 'Remove second factor',
    action: () => api('DELETE /user/factor', { user }),
    done: 'Second factor removed',
    after: refresh,
  });
}

/**
 * @param {User} account
 * @returns {Promise<boolean>}
 */
function toggleDisabled({ user, disabled }) {
  return formDialog({
    title: `${disabled ? 'Enable' : 'Disable'} ${user}?`,
    fields: h('p', {}, disabled
      ? 'They can log in again, with the access that they had.'
      : 'They are logged out at once and cannot log in. Their access is kept for when you enable them again.'),
    submit: disabled ? 'Enable user' : 'Disable user',
    danger: !disabled,
    action: () => api('PATCH /user', { user }, { disabled: !disabled }),
    done: disabled ? 'User enabled' : 'User disabled',
    after: refresh,
  });
}

/**
 * @param {User} account
 * @returns {Promise<boolean>}
 */
function remove({ user }) {
  return confirmDialog({
    title: `Delete ${user}?`,
    text: 'The password, memberships and access go with the account. To keep them, disable it instead.',
    submit: 'Delete user',
    action: () => api('DELETE /user', { user }),
    done: 'User deleted',
    after: () => go('users'),
  });
}

/**
 * @param {User} account
 * @returns {Content}
 */
function actions(account) {
  return [
    button('Edit', () => edit(account)),
    account.has_account && button(account.has_password ? 'Reset password' : 'Invite', () => makeLink(account)),
    account.has_factor && button('Remove second factor', () => removeFactor(account)),
    button(account.disabled ? 'Enable' : 'Disable', () => toggleDisabled(account)),
    !account.sources.some(isFromFile) && button('Delete', () => remove(account), { kind: 'danger' }),
  ];
}

/**
 * @param {User} account
 * @returns {HTMLElement}
 */
function summaryCard(account) {
  const { user, subject, email, groups, from, until, net, sources } = account;
  return card(null,
    facts({
      'User name': user,
      State: userState(account),
      Email: email,
      Groups: groups.length ? inline(groups.map((group) => subjectLink(`group:${group}`))) : 'None',
      Valid: (from || until) && period(from, until),
      'Only from': net,
      Source: sources.length > 0 && sourceLabel(...sources),
    }),
    fileNotice(sources),
    !account.may_manage && hint('You may see this account, but not change it.'),
    h('p', { class: 'related slot' },
      me.powers.read_logs && h('a', { href: route('audit', { subject }) }, 'History'),
      me.powers.admin && h('a', { href: route('why', { user }) }, 'Check their access')));
}

/**
 * @param {Record<string, string>} query
 * @returns {Promise<HTMLElement>}
 */
export async function render({ name }) {
  const account = await api('GET /user', { user: name });
  const { user, may_manage: mayManage } = account;
  return screen({
    back: backLink('Users', route('users')),
    title: h('bdi', {}, account.name ?? user),
    actions: mayManage && actions(account),
  },
  summaryCard(account),
  me.powers.delegate && accessesCard(account.subject, 'Given to them by name. Their groups may give more.'),
  mayManage && [
    card({ title: 'Sessions' }, sessionsTable(user).element),
    card({ title: 'API tokens' }, tokensTable({ user }, () => hint('They have made none.')).element),
  ]);
}
