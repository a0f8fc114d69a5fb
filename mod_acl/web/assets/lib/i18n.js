/* Translations, from the same catalogues as the login pages. A page gets them if
 * its <body> has data-translated. The admin console does not, and stays English. */

/** @import { Leaf } from './dom.js' */

const ENGLISH = { language: 'en', messages: {} };

/** @type {{ language: string, messages: Record<string, string> }} */
const catalogue = 'translated' in document.body.dataset
  ? await fetch(new URL('../../messages', import.meta.url)).then((answer) => answer.json()).catch(() => ENGLISH)
  : ENGLISH;

export const { language } = catalogue;
document.documentElement.lang = language;

/**
 * Translates a text whose values may be elements.
 * @param {string} text in English, with %s for each value
 * @param {Leaf[]} values
 * @returns {Leaf[]}
 */
export function phrase(text, ...values) {
  let next = 0;
  const translation = Object.hasOwn(catalogue.messages, text) ? catalogue.messages[text] : text;
  // The split leaves each placeholder at an odd index.
  return translation.split(/(%(?:[1-9]\$)?s)/).map(
    (part, i) => (i % 2 ? values[part === '%s' ? next++ : Number(part[1]) - 1] : part));
}

/**
 * @param {string} text in English, with %s for each value
 * @param {(string | number)[]} values
 * @returns {string}
 */
export function t(text, ...values) {
  return phrase(text, ...values.map(String)).join('');
}
