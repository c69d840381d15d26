import { isJsonArray, isJsonObject, type JsonValue, jsonEntries, parseJson, setOwn } from '../../base/json.ts';
import type { FieldValue } from '../../mapping/field-type.ts';

export interface DocumentAddress {
  readonly index: string;
  readonly id: string;
  readonly routing?: string;
}

/** Gives a document's `_source`, or `undefined` where there is no such document. */
export type SourceGetter = (address: DocumentAddress) => Promise<Uint8Array | undefined>;

/** Stands in a parsed query for the values at a path of some document. It is a class so that no user's JSON passes for one. */
export class TermsLookup {
  readonly address: DocumentAddress;
  readonly path: string;

  constructor(address: DocumentAddress, path: string) {
    this.address = address;
    this.path = path;
  }
}

/** Replaces each lookup, anywhere in a parsed request, with its values. A request that has none is returned as it is. */
export async function resolveTermsLookups<T>(request: T, getSource: SourceGetter): Promise<T> {
  if (!holdsLookup(request)) return request;
  if (request instanceof TermsLookup) {
    const source = await getSource(request.address);
    return (source ? valuesAt(parseJson(source), request.path) : []) as T;
  }
  const copy = (Array.isArray(request) ? [] : {}) as Record<string, unknown>;
  for (const [key, member] of Object.entries(request)) setOwn(copy, key, await resolveTermsLookups(member, getSource));
  return copy as T;
}

export function holdsLookup(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  if (Array.isArray(value)) return value.some(holdsLookup);
  if (value instanceof TermsLookup) return true;
  for (const key in value) if (holdsLookup(value[key as keyof object])) return true;
  return false;
}

/** A key may itself hold dots. */
function valuesAt(value: JsonValue, path: string): FieldValue[] {
  if (isJsonArray(value)) return value.flatMap((item) => valuesAt(item, path));
  if (!isJsonObject(value)) return path === '' && value !== null ? [value] : [];
  const leading = jsonEntries(value).filter(([key]) => `${path}.`.startsWith(`${key}.`));
  return leading.flatMap(([key, member]) => valuesAt(member, path.slice(key.length + 1)));
}
