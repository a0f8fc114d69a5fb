/* Lists and tables that fetch a page at a time. */

import { afterTyping, fill, h, turns } from './dom.js';
import { input } from './form.js';
import { t } from './i18n.js';
import { icon } from './icons.js';
import { button, errorNotice, hint, noMatch } from './parts.js';
import { remember } from './router.js';

/** @import { Content } from './dom.js' */

/**
 * @template Item
 * @typedef {{ items: Item[], next?: string | null, partial?: boolean }} Page
 */

/**
 * @template Item
 * @typedef {object} Source
 * @property {(after?: string) => Promise<Page<Item>>} load
 * @property {() => Content} empty what to show in place of no items
 */

/** @typedef {{ element: HTMLElement, reload: () => Promise<void> }} Paged */

// The server leaves out what the caller may not see, so a page can be empty
// though more follow. This many are skipped before the person is asked.
const MOST_EMPTY_PAGES = 10;

/**
 * @template Item
 * @param {Source<Item>['load']} load
 * @param {string} [after]
 * @returns {Promise<Page<Item>>}
 */
async function nextFilledPage(load, after) {
  let page = await load(after);
  for (let skipped = 0; !page.items.length && page.next && skipped < MOST_EMPTY_PAGES; skipped++) {
    page = await load(page.next);
  }
  return page;
}

/**
 * @template Item
 * @param {Source<Item>} source
 * @param {{ frame: HTMLElement, body: HTMLElement, row: (item: Item) => HTMLElement }} layout
 *   rows go into `body`, which is `frame` or inside it
 * @returns {Paged}
 */
function paged({ load, empty }, { frame, body, row }) {
  const element = h('div', { class: 'paged' }, h('p', { class: 'loading' }, t('Loading…')));
  const takeTurn = turns();

  /** @param {string} [after] */
  async function show(after) {
    const isLast = takeTurn();
    element.setAttribute('aria-busy', 'true');
    const page = await nextFilledPage(load, after).catch(errorNotice);
    if (!isLast()) {
      return;
    }
    element.removeAttribute('aria-busy');
    if (page instanceof HTMLElement) {
      fill(element, after && frame, page, button(t('Try again'), () => show(after)));
      return;
    }
    const hadFocus = element.contains(document.activeElement);
    const { items, next, partial } = page;
    const rows = items.map(row);
    body.replaceChildren(...(after ? body.children : []), ...rows);
    fill(element,
      body.children.length ? frame : !next && !partial && empty(),
      next && button(t('Show more'), () => show(next)),
      partial && hint(t('This list is partial: an application’s database may hold more.')));
    if (hadFocus) {
      const place = (after && rows[0]) || element;
      place.tabIndex = -1;
      place.focus({ preventScroll: true });
    }
  }

  show();
  return { element, reload: () => show() };
}

/**
 * @template Item
 * @param {Source<Item> & { label: string, item: (item: Item) => Content, kind?: string }} options
 * @returns {Paged}
 */
export function pagedList({ label, item, kind = 'rows', ...source }) {
  const list = h('ul', { class: kind, 'aria-label': label });
  return paged(source, { frame: list, body: list, row: (each) => h('li', {}, item(each)) });
}

/**
 * @template Item
 * @typedef {object} Table
 * @property {string} label
 * @property {Record<string, ((item: Item) => Content) | false>} columns by heading
 * @property {(item: Item) => Content} [actions]
 */

/**
 * @template Item
 * @param {Source<Item> & Table<Item>} options
 * @returns {Paged}
 */
export function pagedTable({ label, columns, actions, ...source }) {
  const shown = Object.entries(columns).flatMap(([heading, cell]) => (cell ? [{ heading, cell }] : []));
  const body = h('tbody');
  const frame = h('table', { class: 'table', 'aria-label': label },
    h('thead', {}, h('tr', {},
      shown.map(({ heading }) => h('th', { scope: 'col' }, heading)),
      actions && h('th', { scope: 'col' }, h('span', { class: 'unseen' }, t('Actions'))))),
    body);
  /** @param {Item} item */
  const row = (item) => h('tr', {},
    shown.map(({ heading, cell }) => h('td', { 'data-heading': heading }, cell(item))),
    actions && h('td', { class: 'row-actions' }, actions(item)));
  return paged(source, { frame, body, row });
}

/**
 * @param {string} label
 * @param {() => unknown} onchange
 * @param {string} [value]
 * @returns {{ element: HTMLElement, text: () => string }}
 */
export function searchBox(label, onchange, value) {
  const box = input('search', {
    type: 'search', value, 'aria-label': label, placeholder: label, oninput: afterTyping(() => box.isConnected && onchange()),
  });
  return { element: h('div', { class: 'search' }, icon('search'), box), text: () => box.value.trim() };
}

/**
 * A screen's main table below its search box, whose text lives in the address as `q`.
 * @template Item
 * @param {string | undefined} text
 * @param {Table<Item> & { load: (after: string | undefined, q: string) => Promise<Page<Item>>, empty: () => Content }} options
 * @returns {HTMLElement[]}
 */
export function searchedTable(text, { load, empty, ...options }) {
  const search = searchBox(`Search ${options.label.toLowerCase()}`, () => {
    remember({ q: search.text() });
    table.reload();
  }, text);
  const table = pagedTable({
    ...options,
    load: (after) => load(after, search.text()),
    empty: () => (search.text() ? noMatch(search.text()) : empty()),
  });
  return [search.element, table.element];
}
