/* The sharing dialog: a page of its own, or framed over another by share.js. */

import { api, loadMe, me } from './lib/api.js';
import { fill, h } from './lib/dom.js';
import { hasCode, ownUrl } from './lib/http.js';
import { phrase, t } from './lib/i18n.js';
import { pathText, pathTitle } from './lib/labels.js';
import { card, closeButton, emptyState, errorNotice, hint } from './lib/parts.js';
import { sharingPanel } from './panels/sharing.js';

/** @import { Content } from './lib/dom.js' */
/** @import { Resource } from './lib/types.js' */

const query = new URLSearchParams(location.search);
const path = query.get('resource');
const isFramed = parent !== window;
const title = h('div', {}, h('h1', {}, t('Sharing')));
const content = h('div', { class: 'screen' }, h('p', { class: 'loading' }, t('Loading…')));

function leave() {
  if (isFramed) {
    parent.postMessage('acl-share-close', location.origin);
  } else {
    history.back();
  }
}

/**
 * @param {Resource} resource
 * @returns {string} such as "report.pdf" or "sample 7"
 */
function nameOf(resource) {
  const name = resource.path === '/' ? t('the whole site') : pathTitle(resource.path);
  return resource.type && /^\d+$/.test(name) ? `${resource.type} ${name}` : name;
}

/** @returns {Promise<Content>} */
async function renderContent() {
  if (!path) {
    return card(null, emptyState('link', t('Nothing to share'), t('This address lacks its ?resource=PATH.')));
  }
  await loadMe();
  const resource = await api('GET /resource', { path });
  document.title = t('Share %s', nameOf(resource));
  fill(title, h('h1', {}, document.title), h('p', { class: 'muted' }, pathText(resource.path)));
  return [
    ...await sharingPanel(resource, {
      target: query.get('target') ?? undefined,
      hrefOf: (other) => ownUrl('share', { resource: other }),
      redraw: show,
    }),
    hint(phrase('Logged in as %s', h('a', { href: ownUrl('account'), target: '_top' }, me.name ?? me.user))),
  ];
}

/**
 * @param {unknown} error
 * @returns {Content}
 */
function renderFailure(error) {
  return hasCode(error, 'not_found')
    ? card(null, emptyState('lock', t('You cannot share this'), t('It does not exist, or you have no access to it.')))
    : errorNotice(error);
}

async function show() {
  content.setAttribute('aria-busy', 'true');
  fill(content, await renderContent().catch(renderFailure));
  content.removeAttribute('aria-busy');
}

document.body.classList.toggle('framed', isFramed);
const main = h('main', { tabindex: -1 },
  h('div', { class: 'title' }, title, (isFramed || history.length > 1) && closeButton(t('Close'), leave)),
  content);
document.body.prepend(main);

if (isFramed) {
  main.focus();
  addEventListener('keydown', (event) => {
    if (event.key === 'Escape' && !event.defaultPrevented && !document.querySelector('dialog')) {
      leave();
    }
  });
}
show();
