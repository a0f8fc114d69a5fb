/* Short confirmations that go away by themselves. */

import { h } from './dom.js';
import { icon } from './icons.js';

const SHOWN_MS = 5000;

// A screen reader announces changes only in a region that was there before.
const region = document.body.appendChild(h('div', { class: 'toasts', role: 'status' }));

/**
 * @param {string} message
 * @param {'check' | 'close'} [symbol]
 */
export function toast(message, symbol = 'check') {
  const item = h('p', { class: 'toast' }, icon(symbol), message);
  region.replaceChildren(item);
  setTimeout(() => item.remove(), SHOWN_MS);
}
