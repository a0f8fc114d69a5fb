/* How subjects, paths, rights and sources are shown. */

import { me } from './api.js';
import { h } from './dom.js';
import { t } from './i18n.js';
import { icon } from './icons.js';
import { badge, inline } from './parts.js';
import { route } from './router.js';

/** @import { IconName } from './icons.js' */
/** @import { Origin } from './types.js' */

/** @type {Record<string, { symbol: IconName, noun: string, title?: string }>} */
const SUBJECT_KINDS = {
  anyone: { symbol: 'globe', noun: t('No login needed'), title: t('Anyone') },
  authenticated: { symbol: 'lock', noun: t('All users'), title: t('Anyone logged in') },
  user: { symbol: 'user', noun: t('User') },
  group: { symbol: 'group', noun: t('Group') },
  net: { symbol: 'network', noun: t('Network') },
};

export const REACHES = { '': t('Here and below'), self: t('Here only'), below: t('Below only'), global: t('Everywhere') };

/**
 * @param {string} subject such as "group:staff"
 * @param {string | null} [fullName]
 * @returns {{ kind: string, name: string, title: string, detail: string, symbol: IconName }}
 *   `detail` tells it from others of the same title
 */
export function describeSubject(subject, fullName) {
  const [kind, ...rest] = subject.split(':');
  const name = rest.join(':');
  const { symbol, noun, title } = SUBJECT_KINDS[kind];
  return { kind, name, symbol, title: title ?? fullName ?? name, detail: fullName ? name : noun };
}

/**
 * @param {IconName} symbol
 * @param {string} text
 * @param {string | false} [href]
 * @returns {HTMLElement}
 */
export function named(symbol, text, href) {
  return h(href ? 'a' : 'span', { class: 'named', href }, icon(symbol), h('bdi', {}, text));
}

/**
 * A subject within the admin console, as a link if its page is open to the caller.
 * @param {string} subject
 * @returns {HTMLElement}
 */
export function subjectLink(subject) {
  const { kind, name, title, symbol } = describeSubject(subject);
  const hasPage = me.powers.read_users && (kind === 'user' || kind === 'group');
  const element = named(symbol, title, hasPage && route(kind, { name }));
  if (kind === 'group' || kind === 'net') {
    element.append(h('span', { class: 'unseen' }, ` (${SUBJECT_KINDS[kind].noun})`));
  }
  return element;
}

/**
 * @param {string} path
 * @returns {HTMLElement} the path, which may break after any slash
 */
export function pathText(path) {
  return h('bdi', { dir: 'ltr' }, path.split(/(?<=.\/)/).flatMap((part) => [part, h('wbr')]));
}

/**
 * @param {string} path
 * @returns {boolean} whether it is a pattern, such as "glob:/home/{user}"
 */
export function isPattern(path) {
  return path.startsWith('glob:');
}

/**
 * @param {string} path
 * @returns {HTMLElement}
 */
export function resourceLink(path) {
  return h('a', { href: route('resources', { path }) }, pathText(path));
}

/**
 * @param {string} path
 * @returns {string}
 */
export function pathTitle(path) {
  return path.slice(path.lastIndexOf('/') + 1) || t('Whole site');
}

/**
 * @param {string} right such as "view@below"
 * @returns {{ name: string, reach: keyof typeof REACHES }}
 */
export function splitRight(right) {
  const [name, reach = ''] = right.split('@');
  return { name, reach: /** @type {keyof typeof REACHES} */ (reach) };
}

/**
 * @param {{ source: string | null }} origin
 * @returns {boolean} whether a policy file or an import states the thing
 */
export function isFromFile({ source }) {
  return source !== null && source !== 'manual';
}

/**
 * @param {{ source: string | null, line: number | null }} origin
 * @returns {string}
 */
export function place({ source, line }) {
  return line ? `${source}:${line}` : `${source}`;
}

/**
 * @param {{ source: string | null, line: number | null }[]} origins
 * @returns {HTMLElement}
 */
export function sourceLabel(...origins) {
  const files = [...new Map(origins.filter(isFromFile).map((origin) => [origin.source, origin])).values()];
  return h('span', { class: 'inline muted' },
    files.map((origin) => named('file', place(origin))),
    origins.some(({ source }) => source === 'manual') && h('span', {}, t('By hand')));
}

/**
 * @param {Origin[]} origins
 * @returns {HTMLElement | false} a notice if a policy file states the thing
 */
export function fileNotice(origins) {
  const places = origins.filter(isFromFile).map(place);
  return places.length > 0 && h('p', { class: 'notice' },
    'Stated in the policy file ', h('code', {}, places.slice(0, 3).join(', ')),
    '. What the file says can be changed only there.');
}

/**
 * @param {string[]} texts
 * @returns {HTMLElement}
 */
export function badges(texts) {
  return inline(texts.map((text) => badge(text)));
}
