/* Addresses within a page: #SCREEN?NAME=VALUE. They can be bookmarked, and the
 * server needs to know none of them. */

/** @typedef {Record<string, string | number | boolean | null | undefined>} Query */

/**
 * @param {Query} query
 * @returns {string} "?..." with the values that are set, or ""
 */
export function queryString(query) {
  const pairs = Object.entries(query).flatMap(
    ([name, value]) => (value ? [`${name}=${encodeURIComponent(value).replaceAll('%2F', '/')}`] : []));
  return pairs.length ? `?${pairs.join('&')}` : '';
}

/**
 * @param {string} screen
 * @param {Query} [query]
 * @returns {string}
 */
export function route(screen, query = {}) {
  return `#${screen}${queryString(query)}`;
}

/** @returns {{ screen: string, query: Record<string, string> }} */
export function currentRoute() {
  const [screen, ...query] = location.hash.slice(1).split('?');
  return { screen, query: Object.fromEntries(new URLSearchParams(query.join('?'))) };
}

/**
 * Puts the state of the screen's filters in the address, without drawing it again.
 * @param {Query} query
 */
export function remember(query) {
  history.replaceState(null, '', route(currentRoute().screen, query));
}

/** Draws the current screen again, with fresh data. */
export function refresh() {
  dispatchEvent(new Event('refresh'));
}

/**
 * @param {string} screen
 * @param {Query} [query]
 */
export function go(screen, query) {
  const before = location.href;
  location.hash = route(screen, query);
  if (location.href === before) {
    refresh();
  }
}
