import { requireUtf8 } from '../base/json.ts';
import { JsonCursor } from '../base/json-cursor.ts';

/** Objects are opened, since they merge; every other value stays the text that it was. */
type Tree = Map<string, Tree | string>;

/**
 * A partial update: objects merge key by key, and any other value replaces what was there. Untouched values keep their
 * text and their order. If nothing differs, the source comes back as it was.
 */
export function mergeSource(source: Uint8Array, patch: Uint8Array): { source: Buffer; changed: boolean } {
  requireUtf8(patch);
  const [original, changes] = [new JsonCursor(source), new JsonCursor(patch)];
  const tree = readTree(original);
  const changed = mergeInto(tree, readTree(changes));
  changes.expectEnd();
  return { source: changed ? Buffer.from(writeTree(tree)) : original.bytes, changed };
}

function readTree(cursor: JsonCursor): Tree {
  const tree: Tree = new Map();
  for (cursor.enterObject(); cursor.nextKey(); ) {
    const key = cursor.text();
    if (tree.has(key)) throw cursor.error(`Duplicate field '${key}'`);
    tree.set(key, cursor.peek() === 'object' ? readTree(cursor) : readText(cursor));
  }
  return tree;
}

function readText(cursor: JsonCursor): string {
  const start = cursor.offset;
  cursor.skipValue();
  return cursor.bytes.toString('utf8', start, cursor.offset);
}

function mergeInto(tree: Tree, patch: Tree): boolean {
  let changed = false;
  for (const [key, value] of patch) {
    const old = tree.get(key);
    if (old instanceof Map && value instanceof Map) {
      changed = mergeInto(old, value) || changed;
    } else if (typeof old !== 'string' || typeof value !== 'string' || !sameValue(old, value)) {
      tree.set(key, value);
      changed = true;
    }
  }
  return changed;
}

function writeTree(tree: Tree): string {
  const members = [...tree].map(
    ([key, value]) => `${JSON.stringify(key)}:${value instanceof Map ? writeTree(value) : value}`,
  );
  return `{${members.join(',')}}`;
}

function sameValue(a: string, b: string): boolean {
  return a === b || canonical(new JsonCursor(Buffer.from(a))) === canonical(new JsonCursor(Buffer.from(b)));
}

/** One spelling for values that differ only in spacing, escapes or key order. `1` and `1.0` differ, as in Java. */
function canonical(cursor: JsonCursor): string {
  const kind = cursor.peek();
  if (kind === 'string') return JSON.stringify(cursor.readString());
  const parts: string[] = [];
  if (kind === 'array') {
    for (cursor.enterArray(); cursor.nextItem(); ) parts.push(canonical(cursor));
    return `[${parts}]`;
  }
  if (kind === 'object') {
    for (cursor.enterObject(); cursor.nextKey(); ) parts.push(`${JSON.stringify(cursor.text())}:${canonical(cursor)}`);
    return `{${parts.sort()}}`;
  }
  const text = readText(cursor);
  return kind === 'number' && !cursor.integral ? Number(text).toExponential() : text;
}
