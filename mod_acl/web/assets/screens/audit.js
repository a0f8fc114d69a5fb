/* The audit log: every change, with a way to undo it. */

import { api } from '../lib/api.js';
import { confirmDialog } from '../lib/dialog.js';
import { h } from '../lib/dom.js';
import { filters } from '../lib/filters.js';
import { field, input, pathInput } from '../lib/form.js';
import { ownUrl } from '../lib/http.js';
import { icon } from '../lib/icons.js';
import { pagedList } from '../lib/paged.js';
import { backLink, button, card, emptyState, hint, rowButton, screen } from '../lib/parts.js';
import { go, route } from '../lib/router.js';
import { moment } from '../lib/time.js';

/** @import { Content } from '../lib/dom.js' */
/** @import { Page, Paged } from '../lib/paged.js' */
/** @import { Query } from '../lib/router.js' */
/** @import { AuditEntry, QueryOf } from '../lib/types.js' */

/** A change with more entries is cut short, except on a screen of its own. */
const MOST_ENTRIES_SHOWN = 6;

/** @typedef {{ entries: AuditEntry[], isCut: boolean }} Change */

/** Starts a cursor that is a change's number, and not one of the API's. */
const OLDER_THAN = '<';

/**
 * The next page starts after the last change on this one, however large that
 * is: else one `apply` of a long file would bury all that came before.
 * @param {QueryOf<'GET /audit'>} query
 * @param {string} [cursor]
 * @returns {Promise<Page<Change>>}
 */
async function loadChanges(query, cursor) {
  const position = cursor?.startsWith(OLDER_THAN) ? { before_change: Number(cursor.slice(1)) } : { after: cursor };
  const { items, next } = await api('GET /audit', { ...query, ...position });
  const numbers = [...new Set(items.map(({ change }) => change))];
  const last = numbers.at(-1);
  return {
    items: numbers.map((number) => {
      const entries = items.filter(({ change }) => change === number);
      const isCut = entries.length > MOST_ENTRIES_SHOWN || (number === last && next !== null);
      return { entries: entries.slice(0, MOST_ENTRIES_SHOWN), isCut };
    }),
    next: next && last ? `${OLDER_THAN}${last}` : next,
  };
}

/**
 * @param {AuditEntry[]} entries
 * @returns {string} such as "Grant added"
 */
function headline(entries) {
  const deeds = [...new Set(entries.map(({ kind, action }) => `${kind} ${action}`))];
  return deeds.join(', ').replace(/^./, (first) => first.toUpperCase());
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
 * @param {AuditEntry} entry
 * @param {() => unknown} after
 * @returns {Promise<boolean>}
 */
function undo({ change, actor, at }, after) {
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
 * @param {AuditEntry} entry
 * @returns {HTMLElement} who made its change, and when
 */
function byline({ actor, at, address, note }) {
  return h('span', { class: 'dotted' }, h('bdi', {}, actor), moment(at), address !== '-' && address && h('span', {}, address),
    note && h('bdi', {}, note));
}

/**
 * @param {Change} change
 * @param {() => unknown} after
 * @returns {Content}
 */
function changeRow({ entries, isCut }, after) {
  const [{ change }] = entries;
  return [
    h('div', { class: 'grow' }, h('strong', {}, isCut ? `Change ${change}` : headline(entries)), hint(byline(entries[0]))),
    rowButton('Undo', `change ${change}`, () => undo(entries[0], after)),
    difference(entries),
    isCut && hint(h('a', { href: route('audit', { change }) }, 'See all of it')),
  ];
}

/**
 * @param {() => Query} query
 * @returns {HTMLElement}
 */
function exportLink(query) {
  const href = () => ownUrl('api/v1/audit.csv', query());
  return h('a', {
    class: 'button', href: href(), download: 'audit.csv', onclick: (event) => event.currentTarget.setAttribute('href', href()),
  }, icon('download'), 'Export CSV');
}

/**
 * @param {number} change
 * @returns {Promise<HTMLElement>}
 */
async function renderChange(change) {
  const first = await api('GET /audit', { change });
  const [entry] = first.items;
  return screen({
    back: backLink('Audit log', route('audit')),
    title: `Change ${change}`,
    about: entry && byline(entry),
    actions: entry && [exportLink(() => ({ change })), button('Undo', () => undo(entry, () => go('audit')))],
  }, card(null, pagedList({
    kind: 'lines',
    label: 'Entries',
    load: async (after) => (after ? api('GET /audit', { change, after }) : first),
    item: (each) => difference([each]),
    empty: () => emptyState('history', 'No such change', 'You see changes only where you may read the log.'),
  }).element));
}

/**
 * @param {string} text a subject, or a bare user name
 * @returns {string}
 */
const asSubject = (text) => (/^$|^anyone$|^authenticated$|:/.test(text) ? text : `user:${text}`);

/**
 * @param {Record<string, string>} query
 * @returns {HTMLElement | Promise<HTMLElement>}
 */
export function render({ within, subject, actor, change }) {
  if (change) {
    return renderChange(Number(change));
  }
  const filter = filters([
    field('Within', pathInput('within', { value: within, placeholder: '/' })),
    field('About', input('subject', { value: subject, placeholder: 'alice, or group:staff' })),
    field('Changed by', input('actor', { value: actor, placeholder: 'Anyone' })),
  ], () => list.reload());
  const query = () => ({ ...filter.values(), subject: asSubject(filter.values().subject) });
  /** @type {Paged} */
  const list = pagedList({
    label: 'Changes',
    load: (cursor) => loadChanges(query(), cursor),
    item: (each) => changeRow(each, list.reload),
    empty: () => emptyState('history', 'No such change', 'Widen the filters. You see changes only where you may read the log.'),
  });
  return screen({
    title: 'Audit log',
    about: 'Every change to the policy, newest first.',
    actions: exportLink(query),
  }, card(null, filter.element, list.element));
}
