/* An authenticator in software, which can also do what a real one would not.
 *
 *   node authenticator.mjs KEY-FILE ORIGIN [FAULT=VALUE...] <OPTIONS
 *
 * It answers the server's OPTIONS as a browser would. Options with a `user` make
 * a new passkey in KEY-FILE, and others are signed with the one that is there. */

import { createHash, createPrivateKey, generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';

const [file, origin, ...words] = process.argv.slice(2);
const faults = Object.fromEntries(words.map((word) => word.split('=')));
const options = JSON.parse(readFileSync(0, 'utf8'));

const sha256 = (data) => createHash('sha256').update(data).digest();
const bytes = (text) => Buffer.from(text, 'base64url');
const short = (number) => Buffer.from([number >> 8, number & 255]);
const cborBytes = (data) => Buffer.concat([Buffer.from([0x59]), short(data.length), data]);
const join = (...parts) => Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'hex') : part)));

const KINDS = {
  ec: { algorithm: -7, make: { namedCurve: 'P-256' }, cose: ({ x, y }) => join('a501020326200121', cborBytes(bytes(x)), '22', cborBytes(bytes(y))) },
  ed25519: { algorithm: -8, cose: ({ x }) => join('a401010327200621', cborBytes(bytes(x))) },
  rsa: { algorithm: -257, make: { modulusLength: 2048 }, cose: ({ n, e }) => join('a401030339010020', cborBytes(bytes(n)), '21', cborBytes(bytes(e))) },
};

function clientData(type) {
  return Buffer.from(JSON.stringify({
    type: faults.type ?? type, challenge: options.challenge, origin, crossOrigin: 'framed' in faults,
  }));
}

function authenticatorData(rpId, flags, count) {
  return join(sha256(faults.rp ?? rpId), faults.flags ?? flags, '0000', short(Number(faults.count ?? count)));
}

function create() {
  const kind = faults.kind ?? 'ec';
  const jwk = generateKeyPairSync(kind, KINDS[kind].make).privateKey.export({ format: 'jwk' });
  const id = faults.id ?? randomBytes(32).toString('base64url');
  writeFileSync(file, JSON.stringify({ id, jwk, handle: options.user.id, count: 0 }));
  return {
    id,
    clientDataJSON: clientData('webauthn.create'),
    authenticatorData: join(authenticatorData(options.rp.id, '45', 0), Buffer.alloc(16), short(bytes(id).length), bytes(id), KINDS[kind].cose(jwk)),
    publicKeyAlgorithm: Number(faults.algorithm ?? KINDS[kind].algorithm),
  };
}

function get() {
  const key = JSON.parse(readFileSync(file, 'utf8'));
  key.count++;
  writeFileSync(file, JSON.stringify(key));
  const client = clientData('webauthn.get');
  const data = authenticatorData(options.rpId, '05', key.count);
  const signed = join(data, sha256(faults.signed ?? client));
  return {
    id: key.id,
    clientDataJSON: client,
    authenticatorData: data,
    signature: sign(key.jwk.kty === 'OKP' ? null : 'sha256', signed, createPrivateKey({ key: key.jwk, format: 'jwk' })),
    userHandle: faults.handle ?? key.handle,
  };
}

const { id, ...response } = options.user ? create() : get();
console.log(JSON.stringify({
  id,
  response: Object.fromEntries(Object.entries(response).map(
    ([name, value]) => [name, Buffer.isBuffer(value) ? value.toString('base64url') : value])),
}));
