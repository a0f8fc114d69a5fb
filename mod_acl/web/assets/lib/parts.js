/* The small pieces that screens are made of. */

import { h } from './dom.js';
import { t } from './i18n.js';
import { icon } from './icons.js';
import { toast } from './toast.js';

/** @import { Content } from './dom.js' */
/** @import { IconName } from './icons.js' */

/**
 * @param {string} label
 * @param {() => unknown} action
 * @param {{ kind?: string, symbol?: IconName, about?: string }} [options] `about`
 *   tells a screen reader which of many like buttons this is
 * @returns {HTMLButtonElement}
 */
export function button(label, action, { kind, symbol, about } = {}) {
  let busy = false;

  // Some buttons load what they need first: that can fail, or be clicked on twice.
  async function onclick() {
    if (busy) {
      return;
    }
    busy = true;
    try {
      await action();
    } catch (error) {
      toast(messageOf(error), 'close');
    } finally {
      busy = false;
    }
  }

  return h('button', { type: 'button', class: kind, onclick, 'aria-label': about && `${label}: ${about}` },
    symbol && icon(symbol), label);
}

/**
 * @param {string} label
 * @param {() => unknown} onclick
 * @returns {HTMLButtonElement} the main button of a screen that lists things
 */
export function addButton(label, onclick) {
  return button(label, onclick, { kind: 'primary', symbol: 'add' });
}

/**
 * @param {string} label
 * @param {() => unknown} onclick
 * @returns {HTMLButtonElement}
 */
export function closeButton(label, onclick) {
  return h('button', { type: 'button', class: 'quiet square', 'aria-label': label, onclick }, icon('close'));
}

/**
 * @param {string} text
 * @param {'' | 'accent' | 'success' | 'warning' | 'danger'} [tone]
 * @returns {HTMLElement}
 */
export function badge(text, tone = '') {
  return h('span', { class: `badge ${tone}` }, text);
}

/**
 * @param {Content[]} content
 * @returns {HTMLElement} a line of small things that wraps
 */
export function inline(...content) {
  return h('span', { class: 'inline' }, ...content);
}

/**
 * @param {Content[]} content
 * @returns {HTMLElement}
 */
export function hint(...content) {
  return h('p', { class: 'hint' }, ...content);
}

/**
 * @param {string} text as the server words it: without a capital or a full stop
 * @returns {string}
 */
export function sentence(text) {
  return text.replace(/^[a-z](?=[a-z]*[ ,])/, (first) => first.toUpperCase()).replace(/[^.?!:]$/, '$&.');
}

/**
 * @param {unknown} error
 * @returns {string}
 */
function messageOf(error) {
  return sentence(error instanceof Error ? error.message : String(error));
}

/**
 * @param {unknown} error
 * @returns {HTMLElement}
 */
export function errorNotice(error) {
  return h('p', { class: 'notice danger', role: 'alert' }, messageOf(error));
}

/**
 * @param {IconName} symbol
 * @param {string} title
 * @param {Content} advice what would fill the place
 * @returns {HTMLElement}
 */
export function emptyState(symbol, title, advice) {
  return h('div', { class: 'empty' }, icon(symbol), h('strong', {}, title), h('p', {}, advice));
}

/**
 * @typedef {object} Heading
 * @property {Content} title
 * @property {Content} [about]
 * @property {Content} [actions]
 */

/**
 * @param {'h1' | 'h2'} level
 * @param {Heading} heading
 * @returns {HTMLElement}
 */
function header(level, { title, about, actions }) {
  return h('div', { class: 'heading' },
    h('div', {}, h(level, {}, title), about && h('p', { class: 'muted' }, about)),
    actions && h('div', { class: 'actions' }, actions));
}

/**
 * @param {Heading & { back?: Content }} heading
 * @param {Content[]} content
 * @returns {HTMLElement}
 */
export function screen(heading, ...content) {
  return h('div', { class: 'screen' }, heading.back, header('h1', heading), ...content);
}

/**
 * @param {Heading | null} heading
 * @param {Content[]} content
 * @returns {HTMLElement}
 */
export function card(heading, ...content) {
  return h('section', { class: 'card' }, heading && header('h2', heading), ...content);
}

/**
 * @param {string} label
 * @param {string} href
 * @returns {HTMLElement}
 */
export function backLink(label, href) {
  return h('a', { class: 'back', href }, icon('back'), label);
}

/**
 * @param {Record<string, Content>} entries those without content are left out
 * @returns {HTMLElement}
 */
export function facts(entries) {
  return h('dl', { class: 'facts' }, Object.entries(entries).map(
    ([term, content]) => content && h('div', {}, h('dt', {}, term), h('dd', {}, content)) || null));
}

/**
 * @param {string} label
 * @param {string} about
 * @param {() => unknown} onclick
 * @returns {HTMLButtonElement} a button in a row that is about one thing
 */
export function rowButton(label, about, onclick) {
  return button(label, onclick, { kind: 'quiet', about });
}

/**
 * @param {string} label
 * @param {string} about
 * @param {() => unknown} onclick
 * @returns {HTMLButtonElement} the same, for taking something away
 */
export function removeButton(label, about, onclick) {
  return button(label, onclick, { kind: 'quiet danger', about });
}

/**
 * @param {string} search
 * @returns {HTMLElement}
 */
export function noMatch(search) {
  return emptyState('search', t('Nothing matches'), t('Nothing that you may see contains “%s”.', search));
}
