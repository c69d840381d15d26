import { type JsonValue, RawJson } from '../../base/json.ts';
import { asBoolean } from '../../base/object-reader.ts';
import { splitList } from '../../base/setting.ts';
import { SourceFilter } from '../../mapping/source-filter.ts';
import type { FetchRequest } from '../../search/request.ts';
import type { RestRequest } from '../rest-request.ts';

export type SourceOption = NonNullable<FetchRequest['source']>;

/** Reads `_source`, `_source_includes` and `_source_excludes`. The result is also valid as a body's `_source`. */
export function readSourceParameters(request: RestRequest): (SourceOption & JsonValue) | undefined {
  const source = request.string('_source');
  const includes = request.list('_source_includes');
  const excludes = request.list('_source_excludes');
  const enabled = source === undefined ? undefined : source === '' || asBoolean(source);
  const listed = source !== undefined && enabled === undefined ? splitList(source) : undefined;
  if (enabled === false || !(listed || includes || excludes)) return enabled;
  return { includes: includes ?? listed ?? [], excludes: excludes ?? [] };
}

export function sourceJson(source: Uint8Array | undefined, option: SourceOption): RawJson | undefined {
  if (!source || option === false) return undefined;
  const bytes = option === true ? source : new SourceFilter(option.includes, option.excludes).apply(source);
  return new RawJson(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString());
}
