import { JsonCursor } from '../../base/json-cursor.ts';
import type { FieldType } from '../../mapping/field-type.ts';
import type { Hit } from '../fetch/hit.ts';
import { type Text, TextList, textsOf } from './text.ts';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/** Reads the texts that a field was given, in the order in which they were indexed. They last until the next reading. */
export function valuesReader(field: FieldType, scope: string | undefined, forceSource: boolean): (hit: Hit) => Text[] {
  if (field.name === '_id') return (hit) => textsOf([hit.stored().id]);
  if (field.stored && !forceSource && field.nestedPath === scope) {
    return (hit) => {
      const own = hit.storedValues().filter((each) => each.field === field.name);
      return textsOf(own.map(({ value }) => String(field.displayStored(value))));
    };
  }
  const read = sourceTextsReader(field, scope);
  return (hit) => {
    const source = hit.source();
    return source ? read(source) : [];
  };
}

/** `scope` is the nested path of the object that is read. */
export function sourceTextsReader(field: FieldType, scope?: string): (source: Uint8Array) => Text[] {
  const prefix = scope === undefined ? '' : `${scope}.`;
  // A keyword over its `ignore_above` is not shown, and was not indexed.
  const show = field.family === 'keyword' ? field.sourceReader({ now: 0 }) : undefined;
  return (source) => {
    const list = new TextList(source.length);
    gatherMembers(new JsonCursor(source), prefix, field.sourcePaths, list);
    return show ? list.texts.filter((text) => show(text.slice()).length > 0) : list.texts;
  };
}

function gatherMembers(cursor: JsonCursor, prefix: string, paths: readonly string[], list: TextList): void {
  for (cursor.enterObject(); cursor.nextKey(); ) gather(cursor, prefix + cursor.text(), paths, list);
}

function gather(cursor: JsonCursor, path: string, paths: readonly string[], list: TextList): void {
  const kind = cursor.peek();
  const { bytes, offset: start } = cursor;
  if (kind === 'array') {
    for (cursor.enterArray(); cursor.nextItem(); ) gather(cursor, path, paths, list);
  } else if (kind === 'object') {
    gatherMembers(cursor, `${path}.`, paths, list);
  } else if (kind === 'string') {
    cursor.offset = paths.includes(path) ? list.addJson(bytes, start) : stringEnd(bytes, start);
  } else {
    cursor.skipValue();
    if (kind !== 'null' && paths.includes(path)) list.add(bytes.toString('latin1', start, cursor.offset));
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
