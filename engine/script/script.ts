import { illegalArgument } from '../base/errors.ts';
import { isJsonArray, type JsonValue, jsonEntries, stringifyJson, wasWrittenAsFloat } from '../base/json.ts';
import { ObjectReader } from '../base/object-reader.ts';

/** A script as a request gives it, as plain data. `params` is JSON text, in which `2` and `2.0` stay apart. */
export type Script =
  | { readonly scriptKind: 'inline'; readonly source: string; readonly params: string }
  | { readonly scriptKind: 'stored'; readonly id: string; readonly params: string };

/** A bare string, or `{source | id, lang, params}`. */
export function parseScript(json: JsonValue | undefined): Script {
  if (typeof json === 'string') return { scriptKind: 'inline', source: json, params: '{}' };
  const reader = new ObjectReader(json, 'script', 'x_content_parse_exception');
  const [source, id] = [reader.string('source') ?? reader.string('inline'), reader.string('id')];
  const lang = reader.string('lang');
  const params = exactJsonText(reader.object('params') ?? {});
  reader.finish();
  if (lang !== undefined && id !== undefined) throw illegalArgument('illegally specified <lang> for a stored script');
  if (lang !== undefined && lang !== 'painless') throw illegalArgument(`script_lang not supported [${lang}]`);
  if (source !== undefined && id === undefined) return { scriptKind: 'inline', source, params };
  if (id !== undefined && source === undefined) return { scriptKind: 'stored', id, params };
  throw illegalArgument('must specify either [source] for an inline script or [id] for a stored script');
}

/**
 * Replaces each stored script anywhere in a parsed request with its source, so that shards need no cluster state. What
 * holds none is returned as it is. An id that `sourceOf` does not know is left, and fails when it is compiled.
 */
export function inlineStoredScripts<T>(request: T, sourceOf: (id: string) => string | undefined): T {
  if (typeof request !== 'object' || request === null) return request;
  if (isStored(request)) {
    const source = sourceOf(request.id);
    return source === undefined ? request : ({ scriptKind: 'inline', source, params: request.params } as T);
  }
  if (!Array.isArray(request) && Object.getPrototypeOf(request) !== Object.prototype) return request;
  const before = Object.entries(request);
  const after = before.map(([key, value]) => [key, inlineStoredScripts(value, sourceOf)] as const);
  if (after.every(([, value], index) => Object.is(value, before[index][1]))) return request;
  return (Array.isArray(request) ? after.map(([, value]) => value) : Object.fromEntries(after)) as T;
}

function isStored(value: object): value is Extract<Script, { scriptKind: 'stored' }> {
  return 'scriptKind' in value && value.scriptKind === 'stored';
}

/** JSON text in which a number that was written `2.0` is still no integer. */
export function exactJsonText(value: JsonValue): string {
  if (typeof value !== 'object' || value === null) return stringifyJson(value);
  const text = (member: JsonValue, key: string | number): string =>
    typeof member === 'number' && wasWrittenAsFloat(value, key) ? member.toFixed(1) : exactJsonText(member);
  if (isJsonArray(value)) return `[${value.map(text)}]`;
  return `{${jsonEntries(value).map(([key, member]) => `${JSON.stringify(key)}:${text(member, key)}`)}}`;
}
