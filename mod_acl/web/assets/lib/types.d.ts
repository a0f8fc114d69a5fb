/* The API's types, which `make lint-js` generates from its description. */

import type * as more from '../../../../build/openapi-more.js';
import type * as main from '../../../../build/openapi.js';

type Schemas = main.components['schemas'] & more.components['schemas'];
type paths = main.paths & more.paths;

export type AccessRequest = Schemas['AccessRequest'];
export type Account = Schemas['Account'];
export type AuditEntry = Schemas['AuditEntry'];
export type Credential = Schemas['Credential'];
export type Grant = Schemas['Grant'];
export type Me = Schemas['Me'];
export type Network = Schemas['Network'];
export type Origin = Schemas['Origin'];
export type Passkey = Schemas['Passkey'];
export type Resource = Schemas['Resource'];
export type ResourceDetail = Schemas['ResourceDetail'];
export type Role = Schemas['Role'];
export type Type = Schemas['Type'];
export type User = Schemas['User'];

type Method = 'get' | 'post' | 'put' | 'patch' | 'delete';

/** Such as "GET /grants". */
export type Call = {
  [Path in keyof paths]: {
    [M in Method]: paths[Path][M] extends undefined ? never : `${Uppercase<M>} ${Path}`;
  }[Method];
}[keyof paths];

type Operation<C> = C extends `${infer M} ${infer Path extends keyof paths}`
  ? paths[Path][Lowercase<M> & Method]
  : never;

type Json<Message> = Message extends { content: { 'application/json': infer Value } } ? Value : void;

export type QueryOf<C> = Operation<C> extends { parameters: { query?: infer Query } }
  ? [Query] extends [undefined] ? Record<string, never> : Query
  : never;

export type BodyOf<C> = Operation<C> extends { requestBody: infer Body } ? Json<Body> : never;

export type ResultOf<C> = Operation<C> extends { responses: infer Responses }
  ? Json<Responses[keyof Responses & (200 | 201 | 204)]>
  : never;
