import { JsonCursor } from '../../base/json-cursor.ts';
import { matchesWildcard } from '../../base/wildcard.ts';

/** What is left of a dotted pattern to match. An empty one has matched. */
type Pattern = readonly string[];

/**
 * The `filter_path` parameter: `*` stands for part of one key, `**` for any number of keys, and a leading `-` excludes.
 * It works on the text, so that the numbers and key order of a `_source` stay as they are.
 */
export function filterPaths(json: string, paths: readonly string[]): string {
  const parse = (path: string): Pattern => path.split(/(?<!\\)\./).map((key) => key.replaceAll('\\.', '.'));
  const includes = paths.filter((path) => !path.startsWith('-')).map(parse);
  const excludes = paths.filter((path) => path.startsWith('-')).map((path) => parse(path.slice(1)));
  const cursor = new JsonCursor(Buffer.from(json));
  const nothing = cursor.peek() === 'array' ? '[]' : '{}';
  return filterValue(cursor, includes.length > 0 ? includes : [[]], excludes) ?? nothing;
}

function filterValue(cursor: JsonCursor, includes: Pattern[], excludes: Pattern[]): string | undefined {
  const kind = cursor.peek();
  const included = includes.some(hasMatched);
  const dropped = includes.length === 0 || excludes.some(hasMatched);
  if (dropped || (included && excludes.length === 0) || (kind !== 'object' && kind !== 'array')) {
    const start = cursor.offset;
    cursor.skipValue();
    return included && !dropped ? cursor.bytes.toString('utf8', start, cursor.offset) : undefined;
  }
  const kept: string[] = [];
  if (kind === 'array') {
    for (cursor.enterArray(); cursor.nextItem(); ) {
      const item = filterValue(cursor, includes, excludes);
      if (item !== undefined) kept.push(item);
    }
  } else {
    for (cursor.enterObject(); cursor.nextKey(); ) {
      const key = cursor.text();
      const member = filterValue(cursor, included ? [[]] : descend(includes, key), descend(excludes, key));
      if (member !== undefined) kept.push(`${JSON.stringify(key)}:${member}`);
    }
  }
  if (kept.length === 0 && !included) return undefined;
  return kind === 'array' ? `[${kept.join(',')}]` : `{${kept.join(',')}}`;
}

function hasMatched(pattern: Pattern): boolean {
  return pattern.length === 0;
}

/** A key with dots in it, such as a flat setting, counts as that many keys as well as one. */
function descend(patterns: Pattern[], key: string): Pattern[] {
  const whole = patterns.flatMap((pattern) => step(pattern, key));
  const byParts = key.includes('.') ? key.split('.').reduce(descendPart, patterns) : [];
  return [...new Map([...whole, ...byParts].map((pattern) => [pattern.join('\0'), pattern])).values()];
}

function descendPart(patterns: Pattern[], part: string): Pattern[] {
  return patterns.some(hasMatched) ? [[]] : descend(patterns, part);
}

function step(pattern: Pattern, key: string): Pattern[] {
  const [head, ...rest] = pattern;
  if (head === undefined) return [];
  if (head === '**') return rest.length === 0 ? [rest] : [pattern, ...step(rest, key)];
  return matchesWildcard(head, key) ? [rest] : [];
}
