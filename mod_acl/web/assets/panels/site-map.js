/* The map of the site: nested boxes, coloured by who can view each part. */

import { h } from '../lib/dom.js';
import { icon } from '../lib/icons.js';
import { pathText, pathTitle } from '../lib/labels.js';
import { card, hint } from '../lib/parts.js';
import { route } from '../lib/router.js';

/** @import { IconName } from '../lib/icons.js' */
/** @import { ResultOf } from '../lib/types.js' */

/** @typedef {ResultOf<'GET /overview'>} Overview */
/** @typedef {Overview['parts'][0] & { label: string, children: Box[] }} Box */

/** @type {Record<Box['audience'], { title: string, symbol: IconName }>} */
const AUDIENCES = {
  anyone: { title: 'Anyone', symbol: 'globe' },
  login: { title: 'Any login', symbol: 'key' },
  network: { title: 'A network', symbol: 'network' },
  people: { title: 'Some people', symbol: 'group' },
  nobody: { title: 'Nobody', symbol: 'lock' },
};

/**
 * Puts each part into the nearest one above it.
 * @param {Overview['parts']} parts each after those above it
 * @returns {Box} that of the whole site
 */
function nest([root, ...parts]) {
  /** @type {Box} */
  const top = { ...root, label: pathTitle('/'), children: [] };
  const boxes = new Map([['', top]]);
  for (const part of parts) {
    let above = part.path;
    while (!boxes.has(above)) {
      above = above.slice(0, above.lastIndexOf('/'));
    }
    const box = { ...part, label: part.path.slice(above.length + 1), children: [] };
    boxes.get(above)?.children.push(box);
    boxes.set(part.path, box);
  }
  return top;
}

/**
 * @param {Box} box
 * @param {Overview['hosts']} hosts
 * @returns {HTMLElement}
 */
function boxView({ path, label, audience, networks, children }, hosts) {
  const { title, symbol } = AUDIENCES[audience];
  const names = hosts.filter(({ root }) => root === path).map(({ name }) => name);
  return h('li', { class: `part for-${audience}` },
    h('a', { href: route('resources', { path }) },
      h('strong', {}, pathText(label)),
      names.length > 0 && h('span', { class: 'who' }, icon('screen'), names.join(', ')),
      h('span', { class: 'who' }, icon(symbol), h('bdi', {}, networks.length ? `Network ${networks.join(', ')}` : title))),
    children.length > 0 && h('ul', {}, children
      .sort((left, right) => Math.sign(right.children.length) - Math.sign(left.children.length))
      .map((child) => boxView(child, hosts))));
}

/**
 * @param {Overview} overview
 * @returns {HTMLElement}
 */
export function siteMapCard({ parts, hosts, complete, has_routes: hasRoutes }) {
  const legend = h('ul', { class: 'legend', 'aria-label': 'Colours' }, Object.entries(AUDIENCES).map(
    ([audience, { title }]) => h('li', { class: `for-${audience}` }, title)));
  return card({ title: 'Who can view what', about: 'Whatever is not shown is as open as the box around it.', actions: legend },
    h('ul', { class: 'site-map', 'aria-label': 'Parts of the site' }, boxView(nest(parts), hosts)),
    !complete && h('p', { class: 'notice warning' }, 'The site has too many paths to look at them all, so some parts may be missing.'),
    hasRoutes && hint('This shows resources. Routes lead some URLs to other resources: ', h('a', { href: route('why') }, 'check a URL'), '.'));
}
