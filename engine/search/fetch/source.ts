import { illegalArgument } from '../../base/errors.ts';
import { JsonCursor } from '../../base/json-cursor.ts';
import { SourceFilter } from '../../mapping/source-filter.ts';
import type { FetchRequest } from '../request.ts';
import type { FetchStep } from './fetch-step.ts';

export const sourceStep: FetchStep = ({ request, scope, searcher }) => {
  if (!wantsSource(request)) return undefined;
  if (typeof request.source !== 'object') return (hit) => sourceMember(hit.source());
  if (!searcher.mapping.source.enabled) {
    const { index } = searcher.shard;
    throw illegalArgument(
      `unable to fetch fields from _source field: _source is disabled in the mappings for index [${index}]`,
    );
  }
  const filter = new SourceFilter(request.source.includes, request.source.excludes);
  return (hit) => {
    const source = hit.source();
    if (source === undefined || scope === undefined) return sourceMember(source && filter.apply(source));
    // Patterns name full paths, so a nested object is filtered in its place.
    return sourceMember(objectsAt(filter.apply(placedAt(scope, source)), scope)[0] ?? Buffer.from('{}'));
  };
};

function wantsSource({ source, storedFields, scriptFields }: FetchRequest): boolean {
  if (source !== undefined) return source !== false;
  if (storedFields !== undefined) return storedFields !== 'none' && storedFields.includes('_source');
  return !scriptFields?.length;
}

function sourceMember(source: Uint8Array | undefined): string {
  if (source === undefined) return '';
  const bytes = source instanceof Buffer ? source : Buffer.from(source.buffer, source.byteOffset, source.length);
  return `,"_source":${bytes.toString()}`;
}

/** `{"path": object}` */
function placedAt(path: string, object: Uint8Array): Buffer {
  return Buffer.concat([Buffer.from(`{${JSON.stringify(path)}:`), object, Buffer.from('}')]);
}

/** The text of each object at a dotted path, in the order in which they were indexed. */
export function objectsAt(source: Uint8Array, path: string): Uint8Array[] {
  const cursor = new JsonCursor(source);
  const found: Uint8Array[] = [];
  const visit = (remaining: string): void => {
    const kind = cursor.peek();
    if (kind === 'array') {
      for (cursor.enterArray(); cursor.nextItem(); ) visit(remaining);
    } else if (kind === 'object' && remaining !== '') {
      for (cursor.enterObject(); cursor.nextKey(); ) visitMember(cursor.text(), remaining);
    } else {
      const start = cursor.offset;
      cursor.skipValue();
      if (kind === 'object') found.push(source.subarray(start, cursor.offset));
    }
  };
  const visitMember = (key: string, remaining: string): void => {
    if (remaining === key || remaining.startsWith(`${key}.`)) {
      visit(remaining.slice(key.length + 1));
      return;
    }
    cursor.peek();
    const start = cursor.offset;
    cursor.skipValue();
    // A dotted key that runs through the path is an object of its own.
    if (key.startsWith(`${remaining}.`))
      found.push(placedAt(key.slice(remaining.length + 1), source.subarray(start, cursor.offset)));
  };
  visit(path);
  return found;
}
