/* Building elements. Strings only ever become text nodes or attribute values,
 * so nothing that a user wrote is parsed as HTML. */

/** @typedef {Node | string | false | null | undefined} Leaf */
/** @typedef {Leaf | Leaf[]} Content */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Attributes */

/**
 * @param {Content[]} content
 * @returns {(Node | string)[]}
 */
function present(content) {
  return content.flat().flatMap((leaf) => (leaf ? [leaf] : []));
}

/**
 * An element. A function among the attributes (`onclick`) becomes a listener;
 * false and missing values are left out, among the content too.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {Content[]} content
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, attributes = {}, ...content) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') {
      element.addEventListener(name.slice('on'.length), value);
    } else if (value !== false && value !== null && value !== undefined) {
      element.setAttribute(name, value === true ? '' : String(value));
    }
  }
  element.append(...present(content));
  return element;
}

/**
 * Replaces all that an element holds. If that removes the keyboard's place,
 * the element takes it, so that nobody has to start from the top of the page.
 * @param {HTMLElement} element
 * @param {Content[]} content
 */
export function fill(element, ...content) {
  const hadFocus = element.contains(document.activeElement);
  element.replaceChildren(...present(content));
  if (hadFocus && !element.contains(document.activeElement)) {
    element.tabIndex = -1;
    element.focus({ preventScroll: true });
  }
}

let lastId = 0;

/** @returns {string} an id that no other element has */
export function uniqueId() {
  return `id${++lastId}`;
}

/**
 * For work that the next call makes pointless, such as a search per keystroke.
 * Each call of the result starts a turn, and gives a function that tells
 * whether that turn is still the last.
 * @returns {() => () => boolean}
 */
export function turns() {
  let last = 0;
  return () => {
    const turn = ++last;
    return () => turn === last;
  };
}

/**
 * @param {() => unknown} action
 * @returns {() => void} runs the action once typing pauses
 */
export function afterTyping(action) {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, 150);
  };
}
