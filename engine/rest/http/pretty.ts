import { JsonCursor } from '../../base/json-cursor.ts';

/** Lays JSON out as Elasticsearch's `?pretty` does, leaving the text of each value as it is. */
export function prettyJson(json: string): string {
  return `${layOut(new JsonCursor(Buffer.from(json)), '')}\n`;
}

function layOut(cursor: JsonCursor, indent: string): string {
  const kind = cursor.peek();
  const inner = `${indent}  `;
  const lines: string[] = [];
  if (kind === 'object') {
    for (cursor.enterObject(); cursor.nextKey(); ) {
      lines.push(`${inner}${JSON.stringify(cursor.text())} : ${layOut(cursor, inner)}`);
    }
    return lines.length === 0 ? '{ }' : `{\n${lines.join(',\n')}\n${indent}}`;
  }
  if (kind === 'array') {
    for (cursor.enterArray(); cursor.nextItem(); ) lines.push(inner + layOut(cursor, inner));
    return lines.length === 0 ? '[ ]' : `[\n${lines.join(',\n')}\n${indent}]`;
  }
  const start = cursor.offset;
  cursor.skipValue();
  return cursor.bytes.toString('utf8', start, cursor.offset);
}
