/* Resources: a searchable tree, beside the one that is chosen. */

import { api, me } from '../lib/api.js';
import { fill, h, turns } from '../lib/dom.js';
import { hasCode } from '../lib/http.js';
import { icon } from '../lib/icons.js';
import { pathText, pathTitle } from '../lib/labels.js';
import { pagedList, searchBox } from '../lib/paged.js';
import { addButton, card, emptyState, errorNotice, hint, noMatch, screen } from '../lib/parts.js';
import { route } from '../lib/router.js';
import { addResource, resourcePanel } from '../panels/resource.js';

/** @import { Content } from '../lib/dom.js' */
/** @import { Resource } from '../lib/types.js' */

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
 * @param {string} parent
 * @param {Choice} choice
 * @returns {HTMLElement}
 */
function branch(parent, choice) {
  return pagedList({
    kind: 'tree',
    label: `Below ${parent}`,
    load: (after) => api('GET /resources', { parent, after }),
    item: (resource) => node(resource, choice),
    empty: () => hint('Nothing below is registered for you to manage.'),
  }).element;
}

/**
 * @param {Resource} resource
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
    return [h('div', { class: 'node flat' }, chooser('/', choice, pathTitle('/'))), branch('/', choice)];
  }
  return pagedList({
    kind: 'tree',
    label: 'Matches',
    load: (after) => api('GET /resources', { q: search, after }),
    item: ({ path }) => h('div', { class: 'node flat' }, chooser(path, choice, pathText(path))),
    empty: () => (search.startsWith('/')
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
