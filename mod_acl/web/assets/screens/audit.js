/* The audit log: every change, with a way to undo it. */

import { api } from '../lib/api.js';
import { confirmDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { filters } from '../lib/filters.js';
import { field, input, pathInput } from '../lib/form.js';
import { ownUrl } from '../lib/http.js';
import { icon } from '../lib/icons.js';
import { pagedList } from '../lib/paged.js';
import { backLink, card, emptyState, hint, rowButton, screen } from '../lib/parts.js';
import { route } from '../lib/router.js';
import { moment } from '../lib/time.js';

/** @import { Content } from '../lib/dom.js' */
/** @import { Page, Paged } from '../lib/paged.js' */
/** @import { AuditEntry } from '../lib/types.js' */

/** A change with more entries is cut short, except on a screen of its own. */
const MOST_ENTRIES_SHOWN = 6;

/**
 * @param {Page<AuditEntry>} page
 * @returns {Page<AuditEntry[]>} the entries of each change together
 */
function byChange({ items, next }) {
  /** @type {Map<number, AuditEntry[]>} */
  const changes = new Map();
  for (const entry of items) {
    changes.set(entry.change, [...changes.get(entry.change) ?? [], entry]);
  }
  return { items: [...changes.values()], next };
}

/**
 * @param {AuditEntry[]} entries
 * @returns {string} such as "Grant added"
 */
function headline(entries) {
  const deeds = [...new Set(entries.map(({ kind, action }) => `${kind} ${action}`))];
  return deeds.length > 2 ? 'Many changes at once' : deeds.join(', ').replace(/^./, (first) => first.toUpperCase());
}

/**
 * @param {AuditEntry[]} entries
 * @returns {HTMLElement}
 */
function difference(entries) {
  return h('div', { class: 'difference' }, entries.flatMap(({ before, after }) => [
    before && h('del', {}, h('span', { class: 'unseen' }, 'Before: '), before),
    after && h('ins', {}, h('span', { class: 'unseen' }, 'After: '), after),
  ]));
}

/**
 * @param {AuditEntry[]} entries
 * @param {() => unknown} after
 * @returns {Promise<boolean>}
 */
function undo(entries, after) {
  const [{ change, actor, at }] = entries;
  return confirmDialog({
    title: `Undo change ${change}?`,
    text: [`All that ${actor} changed on `, moment(at), ' is reversed, also what this list does not show. ',
      'The undoing is recorded as a new change.'],
    submit: 'Undo change',
    action: () => api('POST /audit/undo', {}, { change }),
    done: 'Change undone',
    after,
  });
}

/**
 * @param {AuditEntry[]} entries
 * @param {boolean} inFull
 * @param {() => unknown} after
 * @returns {Content}
 */
function changeRow(entries, inFull, after) {
  const [{ change, actor, at, address, note }] = entries;
  const shown = inFull ? entries : entries.slice(0, MOST_ENTRIES_SHOWN);
  return [
    h('div', { class: 'grow' },
      h('strong', {}, headline(entries)),
      h('p', { class: 'hint dotted' },
        h('bdi', {}, actor), moment(at), address && h('span', {}, address), note && h('bdi', {}, note),
        h('a', { href: route('audit', { change }) }, `Change ${change}`))),
    rowButton('Undo', `change ${change}`, () => undo(entries, after)),
    difference(shown),
    shown.length < entries.length && hint(h('a', { href: route('audit', { change }) }, 'See all of this change')),
  ];
}

/**
 * @param {string} text a subject, or a bare user name
 * @returns {string}
 */
const asSubject = (text) => (/^$|^anyone$|^authenticated$|:/.test(text) ? text : `user:${text}`);

/**
 * @param {Record<string, string>} query
 * @returns {HTMLElement}
 */
export function render({ within, subject, actor, change }) {
  const filter = filters([
    field('Within', pathInput('within', { value: within, placeholder: '/' })),
    field('About', input('subject', { value: subject, placeholder: 'alice, or group:staff' })),
    field('Changed by', input('actor', { value: actor, placeholder: 'Anyone' })),
  ], () => list.reload());
  const download = h('a', { class: 'button', download: 'audit.csv' }, icon('download'), 'Export CSV');

  /** @param {string} [after] */
  async function load(after) {
    const values = filter.values();
    const query = { ...values, subject: asSubject(values.subject), change: Number(change) || undefined };
    download.href = ownUrl('api/v1/audit.csv', query);
    return byChange(await api('GET /audit', { ...query, after }));
  }

  /** @type {Paged} */
  const list = pagedList({
    label: 'Changes',
    load,
    item: (entries) => changeRow(entries, Boolean(change), list.reload),
    empty: () => emptyState('history', 'No such change', 'Widen the filters. You see changes only where you may read the log.'),
  });
  return screen({
    back: change && backLink('Audit log', route('audit')),
    title: change ? `Change ${change}` : 'Audit log',
    about: !change && 'Every change to the policy, newest first.',
    actions: download,
  }, card(null, !change && filter.element, list.element));
}
