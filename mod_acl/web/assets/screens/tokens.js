/* The tokens of applications, and of all users. */

import { addButton, card, emptyState, screen } from '../lib/parts.js';
import { createApplicationToken, tokensTable } from '../panels/tokens.js';

/** @returns {HTMLElement} */
export function render() {
  const applications = tokensTable({ application: true }, () => emptyState('key', 'No application has a token',
    'With one, an application asks what its visitor may do, and registers what they create.'));
  const people = tokensTable({}, () => emptyState('key', 'Nobody has a token', 'People make their own on the account page.'));
  return screen({
    title: 'Tokens',
    about: 'Credentials for programs. Only their hashes are stored.',
    actions: addButton('New application token', () => createApplicationToken(applications.reload)),
  }, card({ title: 'Applications' }, applications.element), card({ title: 'People' }, people.element));
}
