/* Overview: who can reach each part of the site, and what needs attention. */

import { api } from '../lib/api.js';
import { h } from '../lib/dom.js';
import { describeSubject, named, resourceLink, subjectLink } from '../lib/labels.js';
import { pagedList } from '../lib/paged.js';
import { badge, card, hint, inline, screen } from '../lib/parts.js';
import { route } from '../lib/router.js';
import { lastDay } from '../lib/time.js';
import { linkRow } from '../panels/links.js';
import { siteMapCard } from '../panels/site-map.js';

/** @import { Content } from '../lib/dom.js' */
/** @import { Paged } from '../lib/paged.js' */
/** @import { ResultOf } from '../lib/types.js' */

/** @typedef {ResultOf<'GET /overview'>} Overview */

const PAGE_SIZE = 5;

/**
 * @template Item
 * @param {string} label
 * @param {{ items: Item[], total: number }} sample
 * @param {(item: Item) => Content} row
 * @param {string} empty what to say if there are no items
 * @returns {Content}
 */
function sampleList(label, { items, total }, row, empty) {
  return [
    items.length ? h('ul', { class: 'rows', 'aria-label': label }, items.map((item) => h('li', {}, row(item)))) : hint(empty),
    total > items.length && hint(`And ${total - items.length} more.`),
  ];
}

/**
 * @param {Overview} overview
 * @returns {HTMLElement}
 */
function adminsCard({ admins }) {
  return card({ title: 'Admins', about: 'They may do everything that is not denied.' },
    sampleList('Admins', admins, ({ subject, name, via, lacks_factor: lacksFactor }) => [
      h('div', { class: 'grow' }, subjectLink(subject), (name || via) && h('p', { class: 'hint dotted' },
        name && h('bdi', {}, name), via && h('span', {}, `In the group ${describeSubject(via).title}`))),
      lacksFactor && badge('No second factor', 'warning'),
    ], 'Nobody is admin.'));
}

/**
 * @param {Overview} overview
 * @returns {HTMLElement}
 */
function endingCard({ ending }) {
  return card({ title: 'Ending soon', about: 'Access and accounts that end within 30 days.' },
    sampleList('Ending soon', ending, ({ subject, role, resource, end }) => h('div', { class: 'grow' },
      subjectLink(subject),
      h('p', { class: 'hint dotted' },
        h('span', {}, resource ? [`${role} on `, resourceLink(resource)] : 'The account'),
        h('span', {}, 'Until ', lastDay(end)))), 'Nothing ends that soon.'));
}

/** @returns {HTMLElement} */
function linksCard() {
  /** @type {Paged} */
  const list = pagedList({
    label: 'Live share links',
    load: (after) => api('GET /links', { within: '/', after, limit: PAGE_SIZE }),
    item: (link) => linkRow(link, list.reload, h('span', {}, resourceLink(link.path ?? '/'))),
    empty: () => hint('No link is in use.'),
  });
  return card({ title: 'Live share links', about: 'Each lets whoever has it read, without a login.' }, list.element);
}

/**
 * @param {Overview} overview
 * @returns {HTMLElement}
 */
function factorCard({ without_factor: { items, total }, accounts }) {
  return card({ title: 'Without a second factor', about: `${total} of ${accounts} ${accounts === 1 ? 'account' : 'accounts'}.` },
    total ? inline(items.map(subjectLink)) : hint('Every account has one.'),
    total > items.length && hint(h('a', { href: route('users') }, `And ${total - items.length} more`)));
}

/**
 * @param {ResultOf<'GET /patterns'>} first the first page
 * @returns {HTMLElement}
 */
function patternsCard(first) {
  return card({ title: 'Patterns', about: 'These lines also open or close single files, which the map does not show.' }, pagedList({
    label: 'Patterns',
    load: async (after) => (after ? api('GET /patterns', { after }) : first),
    item: ({ pattern, kind, statement }) => h('div', { class: 'grow statement' },
      named(kind === 'grant' ? 'check' : 'lock', statement, route('resources', { path: pattern }))),
    empty: () => null,
  }).element);
}

/** @returns {Promise<HTMLElement>} */
export async function render() {
  const [overview, patterns] = await Promise.all([api('GET /overview'), api('GET /patterns', { limit: 2 * PAGE_SIZE })]);
  return screen({ title: 'Overview', about: 'Is the site as you think it is?' },
    siteMapCard(overview),
    h('div', { class: 'tiles' }, adminsCard(overview), endingCard(overview), linksCard(), factorCard(overview)),
    patterns.items.length > 0 && patternsCard(patterns));
}
