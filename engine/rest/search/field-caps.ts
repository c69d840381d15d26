import { validationFailed } from '../../base/errors.ts';
import { type JsonObject, type JsonValue, jsonEntries } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { mappingOf } from '../../cluster/metadata/index-mapping.ts';
import { resolveSearch } from '../../cluster/metadata/targets.ts';
import type { IndexMetadata } from '../../cluster/state.ts';
import { indicesThatCanMatch } from '../../coordinator/search/inspection.ts';
import { parseSearchRequest } from '../../search/parse/search-request.ts';
import { parseSelection } from '../index-selection.ts';
import { type Route, route } from '../route.ts';

/** What one index can do with one field. */
interface Capability {
  readonly index: string;
  readonly field: string;
  readonly type: string;
  readonly metadata?: boolean;
  readonly searchable?: boolean;
  readonly aggregatable?: boolean;
  readonly meta?: JsonObject;
}

export const fieldCapsRoutes: readonly Route[] = [
  route(['GET', 'POST'], ['/_field_caps', '/{index}/_field_caps'], (request) => {
    const selection = parseSelection(request);
    const includeUnmapped = request.boolean('include_unmapped') ?? false;
    const types = request.list('types');
    const body = new ObjectReader(request.json() ?? {}, 'field_caps');
    const patterns = [...(request.list('fields') ?? []), ...(body.strings('fields') ?? [])];
    const query = body.value('index_filter');
    body.finish();
    if (patterns.length === 0) throw validationFailed('no fields specified');
    const filter = query === undefined ? undefined : parseSearchRequest({ query });
    return async (node) => {
      const matching = filter && (await indicesThatCanMatch(node, { selection }, filter));
      const indices = resolveSearch(node.cluster.state, selection, undefined, node.clock.now())
        .map(({ index }) => index)
        .filter(({ name }) => matching?.has(name) ?? true)
        .sort((a, b) => (a.name < b.name ? -1 : 1));
      const names = indices.map(({ name }) => name);
      const found = indices.flatMap((index) => capabilitiesOf(index, patterns, types));
      const fields = Array.from(
        Map.groupBy(found, ({ field }) => field),
        ([field, known]) => {
          const unmapped = includeUnmapped ? names.filter((name) => !known.some(({ index }) => index === name)) : [];
          return [field, fieldJson([...known, ...unmapped.map((index) => ({ index, field, type: 'unmapped' }))])];
        },
      );
      return { indices: names, fields: Object.fromEntries(fields) };
    };
  }),
];

/** Each field that matches, and the objects above it. */
function capabilitiesOf(
  metadata: IndexMetadata,
  patterns: readonly string[],
  types: readonly string[] | undefined,
): Capability[] {
  const mapping = mappingOf(metadata);
  const index = metadata.name;
  const found = new Map<string, Capability>();
  for (const field of patterns.flatMap((pattern) => mapping.fieldNames(pattern))) {
    const type = mapping.field(field);
    if (!type || (types && !types.includes(type.type))) continue;
    const { metadata: isMetadata, searchable, valueSource, meta } = type;
    const aggregatable = valueSource !== undefined;
    found.set(field, { index, field, type: type.type, metadata: isMetadata, searchable, aggregatable, meta });
    for (let dot = field.indexOf('.'); dot > 0; dot = field.indexOf('.', dot + 1)) {
      const object = mapping.object(field.slice(0, dot));
      if (object) found.set(object.name, { index, field: object.name, type: object.nested ? 'nested' : 'object' });
    }
  }
  return [...found.values()];
}

function fieldJson(capabilities: readonly Capability[]): JsonObject {
  const byType = Map.groupBy(capabilities, ({ type }) => type);
  const entries = Array.from(byType, ([type, each]) => {
    const lacking = (ability: 'searchable' | 'aggregatable'): string[] | undefined => {
      const indices = each.filter((capability) => !capability[ability]).map(({ index }) => index);
      return indices.length > 0 && indices.length < each.length ? indices : undefined;
    };
    const json = {
      type,
      metadata_field: each.some(({ metadata }) => metadata),
      searchable: each.every(({ searchable }) => searchable),
      aggregatable: each.every(({ aggregatable }) => aggregatable),
      indices: byType.size > 1 ? each.map(({ index }) => index) : undefined,
      non_searchable_indices: lacking('searchable'),
      non_aggregatable_indices: lacking('aggregatable'),
      meta: mergedMeta(each),
    };
    return [type, json];
  });
  return Object.fromEntries(entries);
}

/** Every value that any index gives for each key. */
function mergedMeta(capabilities: readonly Capability[]): JsonObject | undefined {
  const byKey = Map.groupBy(
    capabilities.flatMap(({ meta }) => jsonEntries(meta ?? {})),
    ([key]) => key,
  );
  const values = (entries: [string, JsonValue][]): JsonValue[] =>
    [...new Set(entries.map(([, value]) => value))].sort();
  return byKey.size > 0 ? Object.fromEntries(Array.from(byKey, ([key, entries]) => [key, values(entries)])) : undefined;
}
