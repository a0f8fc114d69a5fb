/* Resources: a searchable tree, beside the one that is chosen. */

import { api, me } from '../lib/api.js';
import { fill, h, turns } from '../lib/dom.js';
import { hasCode } from '../lib/http.js';
import { icon } from '../lib/icons.js';
import { isPattern, pathText, pathTitle } from '../lib/labels.js';
import { pagedList, searchBox } from '../lib/paged.js';
import { addButton, card, emptyState, errorNotice, hint, noMatch, screen } from '../lib/parts.js';
import { route } from '../lib/router.js';
import { addResource, resourcePanel } from '../panels/resource.js';

/** @import { Content } from '../lib/dom.js' */

/** @typedef {{ path: string, has_children: boolean, inherit: boolean }} Entry */
/** @typedef {{ path: string, choose: (path: string) => void }} Choice */

/**
 * Choosing leaves the tree as it is, where following the link would rebuild it.
 * @param {string} path
 * @param {Choice} choice
 * @param {Content[]} content
 * @returns {HTMLElement}
 */
function chooser(path, choice, ...content) {
  /** @param {MouseEvent} event */
  function onclick(event) {
    if (!event.ctrlKey && !event.metaKey && !event.shiftKey) {
      event.preventDefault();
      choice.choose(path);
    }
  }
  return h('a', {
    href: route('resources', { path }), 'data-path': path, 'aria-current': String(path === choice.path), onclick,
  }, ...content);
}

/**
 * One page of the registered resources and the real folders below a path. The
 * cursor holds the `next` of both lists.
 * @param {string} parent
 * @param {string} [cursor]
 * @returns {Promise<{ items: Entry[], next: string | null }>}
 */
async function loadChildren(parent, cursor) {
  const [afterResource, afterFolder] = cursor ? JSON.parse(cursor) : [];
  const ended = { items: [], next: null };
  const [resources, folders] = await Promise.all([
    afterResource === null ? ended : api('GET /resources', { parent, after: afterResource }),
    afterFolder === null ? ended : api('GET /folders', { parent, after: afterFolder }),
  ]);
  const parents = new Set(folders.items.filter((folder) => folder.has_children).map(({ path }) => path));
  const listed = new Set(resources.items.map(({ path }) => path));
  // A registered folder comes with the resources, unless those have ended without it.
  const others = folders.items.filter(({ path, registered }) => !listed.has(path) && (!registered || (!cursor && !resources.next)));
  const items = [...resources.items, ...others]
    .map(({ path, inherit, has_children: has }) => ({ path, inherit, has_children: has || parents.has(path) }))
    .sort((left, right) => (left.path < right.path ? -1 : 1));
  return { items, next: resources.next || folders.next ? JSON.stringify([resources.next, folders.next]) : null };
}

/**
 * @param {Choice} choice
 * @returns {HTMLElement} a link for each pattern in the policy
 */
function patternList(choice) {
  const seen = new Set();
  return pagedList({
    kind: 'tree patterns',
    label: 'Patterns',
    load: async (after) => {
      const { items, next } = await api('GET /patterns', { after });
      return { items: items.filter(({ pattern }) => !seen.has(pattern) && seen.add(pattern)), next };
    },
    item: ({ pattern }) => h('div', { class: 'node flat' }, chooser(pattern, choice, pathText(pattern))),
    empty: () => null,
  }).element;
}

/**
 * @param {string} parent
 * @param {Choice} choice
 * @returns {HTMLElement}
 */
function branch(parent, choice) {
  return pagedList({
    kind: 'tree',
    label: `Below ${parent}`,
    load: (after) => loadChildren(parent, after),
    item: (resource) => node(resource, choice),
    empty: () => hint('There is nothing below for you to manage.'),
  }).element;
}

/**
 * @param {Entry} entry
 * @param {Choice} choice
 * @returns {Content}
 */
function node({ path, has_children: hasChildren, inherit }, choice) {
  const below = h('div', { class: 'slot branch' });
  const toggle = h('button', {
    type: 'button',
    class: 'quiet square',
    'aria-label': `Below ${path}`,
    onclick: () => expand(!below.hasChildNodes()),
  }, icon('chevron'));

  /** @param {boolean} open */
  function expand(open) {
    toggle.setAttribute('aria-expanded', String(open));
    fill(below, open && branch(path, choice));
  }

  expand(hasChildren && `${choice.path}/`.startsWith(`${path}/`));
  const closed = !inherit && h('span', { title: 'Inherits nothing from above' }, icon('lock'));
  return [h('div', { class: 'node' }, hasChildren && toggle, chooser(path, choice, h('bdi', {}, pathTitle(path)), closed)), below];
}

/**
 * @param {string} search
 * @param {Choice} choice
 * @returns {Content}
 */
function browser(search, choice) {
  if (!search) {
    return [
      h('div', { class: 'node flat' }, chooser('/', choice, pathTitle('/'))),
      branch('/', choice),
      me.powers.admin && patternList(choice),
    ];
  }
  return pagedList({
    kind: 'tree',
    label: 'Matches',
    load: (after) => api('GET /resources', { q: search, after }),
    item: ({ path }) => h('div', { class: 'node flat' }, chooser(path, choice, pathText(path))),
    empty: () => (search.startsWith('/') || isPattern(search)
      ? hint('No registered path matches. ', chooser(search, choice, `Open ${search}`))
      : noMatch(search)),
  }).element;
}

/**
 * @param {unknown} error
 * @returns {Content}
 */
function failure(error) {
  return hasCode(error, 'not_found')
    ? card(null, emptyState('lock', 'Outside your perimeter', 'Choose something further down the tree.'))
    : errorNotice(error);
}

/**
 * @param {Record<string, string>} query
 * @returns {Promise<HTMLElement>}
 */
export async function render({ path }) {
  const tree = h('div', { class: 'browser' });
  const detail = h('div', { class: 'screen', tabindex: -1 });
  const takeTurn = turns();
  /** @type {Choice} */
  const choice = { path: path ?? me.powers.perimeters[0] ?? '/', choose };
  const search = searchBox('Search paths', () => fill(tree, browser(search.text(), choice)));

  async function showDetail() {
    const isLast = takeTurn();
    detail.setAttribute('aria-busy', 'true');
    const content = await resourcePanel(choice.path, showDetail).catch(failure);
    if (isLast()) {
      fill(detail, content);
      detail.removeAttribute('aria-busy');
    }
  }

  /** @param {string} chosen */
  async function choose(chosen) {
    choice.path = chosen;
    history.pushState(null, '', route('resources', { path: chosen }));
    tree.querySelectorAll('a').forEach((link) => link.setAttribute('aria-current', String(link.dataset.path === chosen)));
    await showDetail();
    if (detail.offsetLeft <= tree.offsetLeft) {
      detail.scrollIntoView();
    }
  }

  fill(tree, browser('', choice));
  await showDetail();
  return screen({
    title: 'Resources',
    about: me.powers.admin ? 'Paths of this site, and who may reach them.' : 'The paths that you are in charge of.',
    actions: addButton('Add resource', () => addResource(choice.path)),
  }, h('div', { class: 'split' }, card(null, search.element, tree), detail));
}
