/* Requests to the JSON API, wherever AclPrefix has put it. Screens use api.js. */

import { language, t } from './i18n.js';
import { queryString } from './router.js';

/** @import { Query } from './router.js' */

const PREFIX = new URL('../../', import.meta.url).pathname;

class ApiError extends Error {
  /**
   * @param {string} code the API's, or "unreachable"
   * @param {string} message
   */
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

/**
 * @param {unknown} error
 * @param {string} code
 * @returns {boolean}
 */
export function hasCode(error, code) {
  return error instanceof ApiError && error.code === code;
}

/**
 * @param {string} page relative to the prefix
 * @param {Query} [query]
 * @returns {string}
 */
export function ownUrl(page, query = {}) {
  return `${PREFIX}${page}${queryString(query)}`;
}

/**
 * @param {string} call a method and a path: "GET /grants"
 * @param {Query} [query]
 * @param {unknown} [body]
 * @param {RequestCredentials} [credentials] "omit" asks as a visitor without a login
 * @returns {Promise<any>}
 */
export async function request(call, query, body, credentials) {
  const [method, path] = call.split(' ');
  const response = await fetch(ownUrl(`api/v1${path}`, query), {
    method,
    credentials,
    headers: { Accept: 'application/json', 'Accept-Language': language, ...(body ? { 'Content-Type': 'application/json' } : {}) },
    body: JSON.stringify(body),
  }).catch(() => {
    throw new ApiError('unreachable', t('The server cannot be reached. Check your connection, and try again.'));
  });
  if (response.status === 204) {
    return undefined;
  }
  const answer = await response.json().catch(() => null);
  if (response.ok && answer) {
    return answer;
  }
  const { code, message } = answer?.error
    ?? { code: 'internal', message: t('The server gave an unexpected answer (status %s).', response.status) };
  throw new ApiError(code, message);
}
