/* The sharing dialog: a page of its own, or framed over another by share.js. */

import { api, loadMe, me } from './lib/api.js';
import { fill, h } from './lib/dom.js';
import { hasCode, ownUrl } from './lib/http.js';
import { pathText, pathTitle } from './lib/labels.js';
import { card, closeButton, emptyState, errorNotice, hint } from './lib/parts.js';
import { sharingPanel } from './panels/sharing.js';

/** @import { Content } from './lib/dom.js' */

const query = new URLSearchParams(location.search);
const path = query.get('resource');
const isFramed = parent !== window;

function leave() {
  if (isFramed) {
    parent.postMessage('acl-share-close', location.origin);
  } else {
    history.back();
  }
}

/** @returns {Promise<Content>} */
async function renderContent() {
  if (!path) {
    return card(null, emptyState('link', 'Nothing to share', 'This address lacks its ?resource=PATH.'));
  }
  await loadMe();
  const resource = await api('GET /resource', { path });
  return [
    ...await sharingPanel(resource, {
      target: query.get('target') ?? undefined,
      hrefOf: (other) => ownUrl('share', { resource: other }),
    }),
    hint('Logged in as ', h('a', { href: ownUrl('account'), target: '_top' }, me.name ?? me.user)),
  ];
}

/**
 * @param {unknown} error
 * @returns {Content}
 */
function renderFailure(error) {
  return hasCode(error, 'not_found')
    ? card(null, emptyState('lock', 'You cannot share this', 'It does not exist, or you have no access to it.'))
    : errorNotice(error);
}

document.title = path ? `Share ${pathTitle(path.replace(/\/+$/, ''))}` : 'Sharing';
document.body.classList.toggle('framed', isFramed);
const content = h('div', { class: 'screen', 'aria-busy': 'true' }, h('p', { class: 'loading' }, 'Loading…'));
const main = h('main', { tabindex: -1 },
  h('div', { class: 'title' },
    h('div', {}, h('h1', {}, document.title), path && h('p', { class: 'muted' }, pathText(path))),
    (isFramed || history.length > 1) && closeButton('Close', leave)),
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
fill(content, await renderContent().catch(renderFailure));
content.removeAttribute('aria-busy');
