import { illegalArgument } from '../../base/errors.ts';
import { isJsonObject, type JsonValue, jsonEntries } from '../../base/json.ts';
import { asBoolean, ObjectReader } from '../../base/object-reader.ts';
import { parseScript } from '../../script/script.ts';
import { parseHighlight } from '../highlight/parse-highlight.ts';
import type { Collapse, FetchRequest, FieldRequest, HitsRequest, InnerHitsRequest, ScriptField } from '../request.ts';
import { parseSorts } from './sort.ts';

const DEFAULT_INNER_HITS = 3;

/** Reads the keys that a search, inner hits and `top_hits` have in common; the caller finishes the reader. */
export function readHitsRequest(reader: ObjectReader, defaultSize: number): HitsRequest {
  return {
    from: readCount(reader, 'from') ?? 0,
    size: readCount(reader, 'size') ?? defaultSize,
    sort: parseSorts(reader.value('sort')),
    trackScores: reader.boolean('track_scores'),
    fetch: readFetchRequest(reader),
  };
}

export function parseInnerHits(json: JsonValue): InnerHitsRequest {
  const reader = new ObjectReader(json, 'inner_hits', 'x_content_parse_exception');
  const collapse = readCollapse(reader.child('collapse'));
  if (collapse?.innerHits.length) throw reader.error('the [collapse] of inner hits cannot have [inner_hits]');
  const request = {
    ...readHitsRequest(reader, DEFAULT_INNER_HITS),
    name: reader.string('name'),
    ignoreUnmapped: reader.boolean('ignore_unmapped'),
    collapse,
  };
  reader.finish();
  return request;
}

export function readCollapse(reader: ObjectReader | undefined): Collapse | undefined {
  if (!reader) return undefined;
  const collapse = {
    field: reader.string('field') ?? reader.missing('field'),
    innerHits: reader.list('inner_hits')?.map(parseInnerHits) ?? [],
    concurrentGroupSearches: reader.integer('max_concurrent_group_searches'),
  };
  if ((collapse.concurrentGroupSearches ?? 1) < 1)
    throw reader.error('[max_concurrent_group_searches] must be positive');
  reader.finish();
  return collapse;
}

export function readCount(reader: ObjectReader, key: string): number | undefined {
  const count = reader.integer(key);
  if (count !== undefined && count < 0)
    throw illegalArgument(`[${key}] parameter cannot be negative, found [${count}]`);
  return count;
}

function readFetchRequest(reader: ObjectReader): FetchRequest {
  const scriptFields = reader.object('script_fields');
  return {
    source: parseSourceRequest(reader.value('_source')),
    storedFields: parseStoredFields(reader.strings('stored_fields')),
    docValueFields: reader.list('docvalue_fields')?.map((field) => parseFieldRequest(field, 'docvalue_fields')),
    fields: reader.list('fields')?.map((field) => parseFieldRequest(field, 'fields')),
    scriptFields: scriptFields && jsonEntries(scriptFields).map(([name, field]) => parseScriptField(name, field)),
    highlight: parseHighlight(reader.value('highlight')),
    version: reader.boolean('version'),
    seqNoPrimaryTerm: reader.boolean('seq_no_primary_term'),
    explain: reader.boolean('explain'),
  };
}

export function parseSourceRequest(json: JsonValue | undefined): FetchRequest['source'] {
  if (json === undefined || json === null) return undefined;
  const enabled = asBoolean(json);
  if (enabled !== undefined) return enabled;
  const reader = new ObjectReader(isJsonObject(json) ? json : { includes: json }, '_source');
  const filter = { includes: reader.strings('includes') ?? [], excludes: reader.strings('excludes') ?? [] };
  // No field here holds vectors, so either choice gives the same source.
  reader.boolean('exclude_vectors');
  reader.finish();
  return filter.includes.length + filter.excludes.length === 0 || filter;
}

function parseStoredFields(names: string[] | undefined): FetchRequest['storedFields'] {
  if (!names?.includes('_none_')) return names;
  if (names.length > 1) throw illegalArgument('cannot combine _none_ with other fields');
  return 'none';
}

function parseFieldRequest(json: JsonValue, section: 'fields' | 'docvalue_fields'): FieldRequest {
  if (typeof json === 'string') return { pattern: json };
  const reader = new ObjectReader(json, section, 'x_content_parse_exception');
  const request = {
    pattern: reader.string('field') ?? reader.missing('field'),
    format: reader.string('format'),
    includeUnmapped: section === 'fields' ? reader.boolean('include_unmapped') : undefined,
  };
  reader.finish();
  return request;
}

function parseScriptField(name: string, json: JsonValue): ScriptField {
  const reader = new ObjectReader(json, 'script_fields');
  const script = parseScript(reader.value('script') ?? reader.missing('script'));
  const ignoreFailure = reader.boolean('ignore_failure') ?? false;
  reader.finish();
  return { name, script, ignoreFailure };
}
