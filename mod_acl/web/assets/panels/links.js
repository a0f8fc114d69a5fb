/* The share links of one resource. */

import { api } from '../lib/api.js';
import { confirmDialog, formDialog, secretDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { dateInput, field, input } from '../lib/form.js';
import { phrase, t } from '../lib/i18n.js';
import { icon } from '../lib/icons.js';
import { pagedList } from '../lib/paged.js';
import { button, card, hint, removeButton } from '../lib/parts.js';
import { fieldToEnd, inDays, lastDay } from '../lib/time.js';

/** @import { Content } from '../lib/dom.js' */
/** @import { Paged } from '../lib/paged.js' */
/** @import { Credential } from '../lib/types.js' */

const USUAL_DAYS = 30;

/**
 * @param {string} resource
 * @param {string | undefined} target
 * @param {() => unknown} after
 * @returns {Promise<boolean>}
 */
function createLink(resource, target, after) {
  return formDialog({
    title: t('New share link'),
    fields: [
      field(t('Label (optional)'), input('name'), t('To remember whom it is for.')),
      field(t('Last day'), dateInput('until', inDays(USUAL_DAYS), { min: inDays(0), required: true }),
        t('It also stops working if you lose the right to share this.')),
    ],
    submit: t('Create link'),
    action: ({ name, until }) => api('POST /links', {},
      { resource, target, name: name || undefined, until: fieldToEnd(until) ?? undefined }),
    after: ({ url }) => Promise.all([after(), secretDialog(t('Your link is ready'),
      t('Whoever has it can read this and all below it, without logging in.'), new URL(url, location.href).href)]),
  });
}

/**
 * @param {Credential} link
 * @param {() => unknown} after
 * @param {Content} [place] what it opens, where the page does not say
 * @returns {Content}
 */
export function linkRow({ id, name, user, until }, after, place) {
  const title = name || t('Share link');
  const revoke = () => confirmDialog({
    title: t('Revoke this link?'),
    text: t('“%s” stops working at once, also for those who have opened it.', title),
    submit: t('Revoke link'),
    action: () => api('DELETE /link', { id }),
    done: t('Link revoked'),
    after,
  });
  return [
    h('span', { class: 'avatar' }, icon('link')),
    h('div', { class: 'grow' }, h('strong', {}, title),
      h('p', { class: 'hint dotted' }, place,
        h('span', {}, phrase('Until %s', lastDay(until))), h('span', {}, t('Made by %s', user ?? '')))),
    removeButton(t('Revoke'), title, revoke),
  ];
}

/**
 * @param {string} resource
 * @param {string} [target] the URL that new links open
 * @returns {HTMLElement}
 */
export function linksCard(resource, target) {
  /** @type {Paged} */
  const list = pagedList({
    label: t('Share links'),
    load: (after) => api('GET /links', { resource, after }),
    item: (link) => linkRow(link, list.reload),
    empty: () => hint(t('No link is in use.')),
  });
  return card({
    title: t('Share links'),
    about: t('Read-only access for people without an account.'),
    actions: button(t('New link'), () => createLink(resource, target, list.reload), { symbol: 'link' }),
  }, list.element);
}
