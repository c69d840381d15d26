import { illegalArgument } from '../../base/errors.ts';

/** Names something that one node keeps, so that any other can pass a request for it on. */
export interface HomeId {
  readonly home: string;
  readonly id: string;
}

type Kind = 'scroll' | 'async';

export function encodeHomeId(kind: Kind, { home, id }: HomeId): string {
  return Buffer.from(`${kind} ${home} ${id}`).toString('base64url');
}

export function decodeHomeId(kind: Kind, text: string): HomeId {
  const [given, home, id] = Buffer.from(text, 'base64url').toString().split(' ');
  if (given !== kind || id === undefined) throw illegalArgument(`Cannot parse ${kind} id`);
  return { home, id };
}
