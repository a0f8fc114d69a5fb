/* A field for choosing a subject, which suggests as one types. */

import { api, managesAnything } from './api.js';
import { afterTyping, fill, h, turns, uniqueId } from './dom.js';
import { field, input } from './form.js';
import { t } from './i18n.js';
import { describeSubject, named } from './labels.js';

/** @typedef {{ subject: string, name: string | null }} Suggestion */

const EVERY_KIND = ['user', 'group', 'net', 'anyone', 'authenticated'];
export const PEOPLE = ['user', 'group'];

const MOST_SUGGESTIONS = 7;

export class SubjectPicker {
  /** @type {Suggestion[]} */
  #suggestions = [];
  #active = -1;
  /** @type {string | null} */
  #chosen = null;
  #takeTurn = turns();
  #kinds;
  #box;
  #list = h('ul', { id: uniqueId(), role: 'listbox', 'aria-label': t('Suggestions'), hidden: true });

  /**
   * @param {string} label
   * @param {string[]} [kinds] of the subjects that may be chosen
   */
  constructor(label, kinds = EVERY_KIND) {
    const suggestSoon = afterTyping(() => this.#suggest());
    this.#kinds = kinds;
    this.#box = input('subject', {
      role: 'combobox',
      'aria-autocomplete': 'list',
      'aria-controls': this.#list.id,
      'aria-expanded': 'false',
      placeholder: t('A person or a group'),
      required: true,
      oninput: () => {
        this.#chosen = null;
        this.#activate(-1);
        suggestSoon();
      },
      onkeydown: (event) => this.#onKey(event),
      onblur: (event) => this.#onBlur(event),
    });
    this.element = field(label, this.#box);
    this.element.append(h('div', { class: 'picker' }, this.#box, this.#list));
  }

  /**
   * What was picked, written in full ("user:NAME") or typed exactly. A name
   * that merely looks like a user's is refused: access must not go to a typo.
   * @returns {Promise<string>}
   */
  async subject() {
    const text = this.#box.value.trim();
    this.#show([]);
    if (this.#chosen || this.#isSubject(text)) {
      return this.#chosen ?? text;
    }
    if (!managesAnything()) {
      throw new Error(t('You may not look people up yet. Write user:%s or group:%s.', text, text));
    }
    const exact = (await this.#search(text)).filter(
      ({ subject }) => describeSubject(subject).name.toLowerCase() === text.toLowerCase());
    if (exact.length !== 1) {
      throw new Error(exact.length
        ? t('“%s” has several meanings. Pick one from the list.', text)
        : t('Nobody here is called “%s”. Pick from the list, or write user:%s for a user who logs in elsewhere.', text, text));
    }
    return exact[0].subject;
  }

  clear() {
    this.#box.value = '';
    this.#chosen = null;
  }

  /**
   * @param {string} text
   * @returns {boolean}
   */
  #isSubject(text) {
    return /^(anyone$|authenticated$|(user|group|net):.)/.test(text);
  }

  /**
   * @param {string} text
   * @returns {Promise<Suggestion[]>}
   */
  async #search(text) {
    const { items } = await api('GET /subjects', { q: text.replace(/^(user|group|net):/, '') });
    return items.filter(({ subject }) => this.#kinds.includes(describeSubject(subject).kind));
  }

  async #suggest() {
    const isLast = this.#takeTurn();
    // Suggestions are a convenience; subject() reports what goes wrong.
    const found = await this.#search(this.#box.value.trim()).catch(() => []);
    if (isLast() && !this.#chosen && this.#box.matches(':focus')) {
      this.#show(found.slice(0, MOST_SUGGESTIONS));
    }
  }

  /** @param {Suggestion[]} suggestions */
  #show(suggestions) {
    this.#takeTurn();
    this.#suggestions = suggestions;
    fill(this.#list, suggestions.map((suggestion) => this.#option(suggestion)));
    this.#list.hidden = !suggestions.length;
    this.#box.setAttribute('aria-expanded', String(!this.#list.hidden));
    this.#activate(-1);
  }

  /**
   * @param {Suggestion} suggestion
   * @returns {HTMLElement}
   */
  #option(suggestion) {
    const { symbol, title, detail } = describeSubject(suggestion.subject, suggestion.name);
    return h('li', {
      id: uniqueId(),
      role: 'option',
      onmousedown: (event) => event.preventDefault(),
      onclick: () => this.choose(suggestion),
    }, named(symbol, title), h('span', { class: 'hint' }, detail));
  }

  /** @param {number} index */
  #activate(index) {
    this.#active = index;
    [...this.#list.children].forEach((option, i) => option.setAttribute('aria-selected', String(i === index)));
    this.#box.setAttribute('aria-activedescendant', this.#list.children[index]?.id ?? '');
  }

  /** @param {Suggestion} suggestion */
  choose({ subject, name }) {
    const { title, detail } = describeSubject(subject, name);
    this.#chosen = subject;
    this.#box.value = name ? `${title} (${detail})` : title;
    this.#show([]);
  }

  /**
   * In a dialog the list takes up room. Hiding it while a button is being
   * pressed would move that button away, and the click would be lost.
   * @param {FocusEvent} event
   */
  #onBlur({ relatedTarget }) {
    if (!(relatedTarget instanceof HTMLButtonElement && relatedTarget.closest('dialog'))) {
      this.#show([]);
    }
  }

  /** @param {KeyboardEvent} event */
  #onKey(event) {
    const count = this.#suggestions.length;
    if (event.key === 'ArrowDown' && !count) {
      this.#suggest();
    } else if (event.key === 'ArrowDown') {
      this.#activate((this.#active + 1) % count);
    } else if (event.key === 'ArrowUp' && count) {
      this.#activate((Math.max(this.#active, 0) + count - 1) % count);
    } else if (event.key === 'Enter' && this.#active >= 0) {
      this.choose(this.#suggestions[this.#active]);
    } else if (event.key === 'Escape' && count) {
      this.#show([]);
    } else {
      return;
    }
    event.preventDefault();
  }
}
