/* The fields above a list that narrow it. Their values live in the address. */

import { afterTyping, h } from './dom.js';
import { remember } from './router.js';

/** @import { Content } from './dom.js' */
/** @import { Values } from './form.js' */

/**
 * @param {Content} fields
 * @param {() => unknown} onchange
 * @returns {{ element: HTMLElement, values: () => Values }} the values are trimmed
 */
export function filters(fields, onchange) {
  const element = h('form', {
    class: 'fields filters',
    role: 'search',
    onsubmit: (event) => event.preventDefault(),
    oninput: afterTyping(() => {
      if (element.isConnected && element.checkValidity()) {
        remember(values());
        onchange();
      }
    }),
  }, fields);

  /** @returns {Values} */
  function values() {
    return Object.fromEntries([...new FormData(element)].map(([name, value]) => [name, String(value).trim()]));
  }

  return { element, values };
}
