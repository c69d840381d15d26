import { JsonCursor } from '../../base/json-cursor.ts';
import type { FieldType } from '../../mapping/field-type.ts';
import type { Hit } from '../fetch/hit.ts';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** Reads the texts that a field was given, in the order in which they were indexed. */
export function valuesReader(
  field: FieldType,
  scope: string | undefined,
  forceSource: boolean,
): (hit: Hit) => string[] {
  if (field.name === '_id') return (hit) => [hit.stored().id];
  if (field.stored && !forceSource && field.nestedPath === scope) {
    return (hit) =>
      hit.storedValues().flatMap((each) => (each.field === field.name ? String(field.displayStored(each.value)) : []));
  }
  const read = sourceTextsReader(field, scope);
  return (hit) => {
    const source = hit.source();
    return source ? read(source) : [];
  };
}

/** `scope` is the nested path of the object that is read. */
export function sourceTextsReader(field: FieldType, scope?: string): (source: Uint8Array) => string[] {
  const prefix = scope === undefined ? '' : `${scope}.`;
  // A keyword over its `ignore_above` is not shown, and was not indexed.
  const show = field.family === 'keyword' ? field.sourceReader({ now: 0 }) : undefined;
  return (source) => {
    const texts: string[] = [];
    gatherMembers(new JsonCursor(source), prefix, field.sourcePaths, texts);
    return show ? texts.filter((text) => show(text).length > 0) : texts;
  };
}

function gatherMembers(cursor: JsonCursor, prefix: string, paths: readonly string[], texts: string[]): void {
  for (cursor.enterObject(); cursor.nextKey(); ) gather(cursor, prefix + cursor.text(), paths, texts);
}

function gather(cursor: JsonCursor, path: string, paths: readonly string[], texts: string[]): void {
  const kind = cursor.peek();
  if (kind === 'array') {
    for (cursor.enterArray(); cursor.nextItem(); ) gather(cursor, path, paths, texts);
  } else if (kind === 'object') {
    gatherMembers(cursor, `${path}.`, paths, texts);
  } else {
    const start = cursor.offset;
    if (kind === 'string') cursor.offset = stringEnd(cursor.bytes, start);
    else cursor.skipValue();
    if (kind === 'null' || !paths.includes(path)) return;
    const json = cursor.bytes.toString('utf8', start, cursor.offset);
    texts.push(kind !== 'string' ? json : json.includes('\\') ? JSON.parse(json) : json.slice(1, -1));
  }
}

/** A source was checked when it was indexed, so a string can be passed over at the speed of `indexOf`. */
function stringEnd(bytes: Buffer, start: number): number {
  for (let quote = start; ; ) {
    quote = bytes.indexOf(QUOTE, quote + 1);
    if (quote < 0) return bytes.length;
    let backslashes = 0;
    while (bytes[quote - backslashes - 1] === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return quote + 1;
  }
}
