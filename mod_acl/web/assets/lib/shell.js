/* The frame of the admin console and the account page: navigation, and the
 * screen that the address names. */

import { loadMe, me } from './api.js';
import { fill, h, turns } from './dom.js';
import { hasCode, ownUrl } from './http.js';
import { t } from './i18n.js';
import { icon } from './icons.js';
import { named } from './labels.js';
import { button, card, emptyState, errorNotice, screen } from './parts.js';
import { currentRoute, route } from './router.js';

/** @import { IconName } from './icons.js' */

/** @typedef {{ render: (query: Record<string, string>) => HTMLElement | Promise<HTMLElement> }} ScreenModule */

/**
 * @typedef {object} Section an entry of the navigation
 * @property {string} title
 * @property {IconName} symbol
 * @property {() => boolean} [opens] to the caller; the server has the last word
 * @property {Record<string, () => Promise<ScreenModule>>} screens by address; the first is its front
 */

/**
 * @typedef {object} Site
 * @property {string} title
 * @property {Section[]} sections
 * @property {() => HTMLElement | false} other a link to the other site
 */

/**
 * @param {Section} section
 * @returns {boolean}
 */
const isOpen = (section) => section.opens?.() ?? true;

/**
 * @param {Section} section
 * @returns {string}
 */
const front = (section) => Object.keys(section.screens)[0];

/**
 * @param {Site} site
 * @param {HTMLElement} navigation
 * @returns {HTMLElement}
 */
function sidebar(site, navigation) {
  return h('header', { class: 'sidebar' },
    h('div', { class: 'brand' },
      h('img', { src: ownUrl('assets/icon.svg'), alt: '' }),
      h('div', {}, h('strong', {}, site.title), h('a', { class: 'hint', href: '/' }, location.host))),
    navigation,
    h('div', { class: 'visitor' },
      site.other() || named('user', me.name ?? me.user ?? ''),
      me.proof === 'session' && h('form', { method: 'post', action: ownUrl('logout') },
        h('button', { class: 'quiet' }, t('Log out')))));
}

/**
 * @param {Section | undefined} section
 * @param {string} name
 * @param {Record<string, string>} query
 * @returns {Promise<HTMLElement>}
 */
async function renderScreen(section, name, query) {
  if (section && isOpen(section)) {
    return (await section.screens[name]()).render(query);
  }
  if (!name) {
    return screen({ title: 'Nothing to manage' }, card(null, emptyState('lock', 'You are in charge of nothing yet',
      'What you own, or may give others access to, will appear here.')));
  }
  return section
    ? screen({ title: section.title }, card(null, emptyState('lock', 'This part is not open to you',
      'An admin can give you the right that opens it.')))
    : notFound();
}

/** @returns {HTMLElement} */
function notFound() {
  return screen({ title: t('Not found') }, card(null, emptyState('search', t('There is nothing here'),
    t('It may have been removed, or lie outside what you may see.'))));
}

/**
 * @param {unknown} error
 * @returns {HTMLElement}
 */
function failure(error) {
  return hasCode(error, 'not_found') ? notFound() : screen({ title: t('This did not load') },
    errorNotice(error), h('div', {}, button(t('Try again'), () => location.reload())));
}

/** @param {Site} site */
export async function start(site) {
  const main = h('main', { tabindex: -1 });
  document.body.prepend(main);
  try {
    await loadMe();
  } catch (error) {
    fill(main, failure(error));
    return;
  }
  const links = new Map(site.sections.filter(isOpen).map(
    (section) => [section, h('a', { href: route(front(section)) }, icon(section.symbol), section.title)]));
  document.body.prepend(
    button(t('Skip to content'), () => main.focus(), { kind: 'skip' }),
    sidebar(site, h('nav', { 'aria-label': site.title }, [...links.values()])));
  const takeTurn = turns();

  async function show() {
    const isLast = takeTurn();
    const { screen: asked, query } = currentRoute();
    const name = asked || ([...links.keys()].map(front)[0] ?? '');
    const current = site.sections.find((section) => Object.hasOwn(section.screens, name));
    links.forEach((link, section) => link.setAttribute('aria-current', section === current ? 'page' : 'false'));
    document.querySelector('nav [aria-current=page]')?.scrollIntoView({ block: 'nearest', inline: 'center' });
    main.setAttribute('aria-busy', 'true');
    const content = await renderScreen(current, name, query).catch(failure);
    if (isLast()) {
      fill(main, content);
      main.removeAttribute('aria-busy');
      document.title = `${main.querySelector('h1')?.textContent} · ${site.title}`;
    }
  }

  addEventListener('refresh', show);
  addEventListener('hashchange', async () => {
    document.querySelectorAll('dialog').forEach((dialog) => dialog.close());
    await show();
    main.focus({ preventScroll: true });
    scrollTo(0, 0);
  });
  await show();
}
