/* Carries WebAuthn's options and responses between the server's JSON, in which
 * bytes are base64url, and the browser's navigator.credentials. */

/** Browsers offer passkeys only to pages that came over HTTPS. */
export const hasPasskeys = 'PublicKeyCredential' in window;

/**
 * @param {string} text
 * @returns {BufferSource}
 */
function decode(text) {
  return Uint8Array.from(atob(text.replaceAll('-', '+').replaceAll('_', '/')), (letter) => letter.charCodeAt(0));
}

/**
 * @param {ArrayBuffer} bytes
 * @returns {string}
 */
function encode(bytes) {
  return btoa(String.fromCharCode(...new Uint8Array(bytes))).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

/**
 * @param {{ id: string }[]} list
 * @returns {PublicKeyCredentialDescriptor[]}
 */
function descriptors(list) {
  return list.map(({ id }) => ({ type: 'public-key', id: decode(id) }));
}

/**
 * Has the browser make a passkey.
 * @param {any} options the server's PublicKeyCredentialCreationOptionsJSON
 * @returns {Promise<string>} the response for the server
 */
export async function createPasskey(options) {
  const made = /** @type {PublicKeyCredential} */ (await navigator.credentials.create({
    publicKey: {
      ...options,
      challenge: decode(options.challenge),
      user: { ...options.user, id: decode(options.user.id) },
      excludeCredentials: descriptors(options.excludeCredentials),
    },
  }));
  const response = /** @type {AuthenticatorAttestationResponse} */ (made.response);
  return JSON.stringify({
    id: made.id,
    response: {
      clientDataJSON: encode(response.clientDataJSON),
      authenticatorData: encode(response.getAuthenticatorData()),
      publicKeyAlgorithm: response.getPublicKeyAlgorithm(),
    },
  });
}

/**
 * Has the browser sign a challenge with a passkey.
 * @param {any} options the server's PublicKeyCredentialRequestOptionsJSON
 * @returns {Promise<string>} the response for the server
 */
export async function usePasskey(options) {
  const used = /** @type {PublicKeyCredential} */ (await navigator.credentials.get({
    publicKey: { ...options, challenge: decode(options.challenge), allowCredentials: descriptors(options.allowCredentials) },
  }));
  const response = /** @type {AuthenticatorAssertionResponse} */ (used.response);
  return JSON.stringify({
    id: used.id,
    response: {
      clientDataJSON: encode(response.clientDataJSON),
      authenticatorData: encode(response.authenticatorData),
      signature: encode(response.signature),
      userHandle: response.userHandle && encode(response.userHandle),
    },
  });
}
