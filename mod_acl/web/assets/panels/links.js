/* The share links of one resource. */

import { api } from '../lib/api.js';
import { confirmDialog, formDialog, secretDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { dateInput, field, input } from '../lib/form.js';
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
    title: 'New share link',
    fields: [
      field('Label (optional)', input('name'), 'To remember whom it is for.'),
      field('Last day', dateInput('until', inDays(USUAL_DAYS), { min: inDays(0), required: true }),
        'It also stops working if you lose the right to share this.'),
    ],
    submit: 'Create link',
    action: ({ name, until }) => api('POST /links', {},
      { resource, target, name: name || undefined, until: fieldToEnd(until) ?? undefined }),
    after: ({ url }) => Promise.all([after(), secretDialog('Your link is ready',
      'Whoever has it can read this and all below it, without logging in.', new URL(url, location.href).href)]),
  });
}

/**
 * @param {Credential} link
 * @param {() => unknown} after
 * @returns {Content}
 */
function linkRow({ id, name, user, until }, after) {
  const title = name || 'Share link';
  const revoke = () => confirmDialog({
    title: 'Revoke this link?',
    text: `“${title}” stops working at once, also for those who have opened it.`,
    submit: 'Revoke link',
    action: () => api('DELETE /link', { id }),
    done: 'Link revoked',
    after,
  });
  return [
    h('span', { class: 'avatar' }, icon('link')),
    h('div', { class: 'grow' }, h('strong', {}, title),
      h('p', { class: 'hint dotted' }, h('span', {}, 'Until ', lastDay(until)), h('span', {}, `Made by ${user}`))),
    removeButton('Revoke', title, revoke),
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
    label: 'Share links',
    load: (after) => api('GET /links', { resource, after }),
    item: (link) => linkRow(link, list.reload),
    empty: () => hint('No link is in use.'),
  });
  return card({
    title: 'Share links',
    about: 'Read-only access for people without an account.',
    actions: button('New link', () => createLink(resource, target, list.reload), { symbol: 'link' }),
  }, list.element);
}
