import type { JsonObject } from '../../base/json.ts';
import { mappingOf } from '../../cluster/metadata/index-mapping.ts';
import { OPEN_AND_CLOSED } from '../../cluster/metadata/resolve.ts';
import type { Mapping } from '../../mapping/mapping.ts';
import { parseSelection } from '../index-selection.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Operation, type Route, route } from '../route.ts';
import { byName, parseMetadataRead, readableIndices, submitting } from './master-requests.ts';

export const mappingRoutes: readonly Route[] = [
  route(['GET'], ['/_mapping', '/_mappings', '/{index}/_mapping', '/{index}/_mappings'], (request) => {
    const selection = parseMetadataRead(request, { expandWildcards: OPEN_AND_CLOSED });
    return (node) => byName(readableIndices(node, selection), ({ mapping }) => ({ mappings: mapping }));
  }),
  route(['PUT', 'POST'], ['/{index}/_mapping', '/{index}/_mappings'], (request) =>
    putMapping(request, request.requiredJson()),
  ),
  route(['GET'], ['/_mapping/field/{fields}', '/{index}/_mapping/field/{fields}'], (request) => {
    const selection = parseMetadataRead(request);
    const patterns = request.list('fields') ?? [];
    const includeDefaults = request.boolean('include_defaults') ?? false;
    return (node) =>
      byName(readableIndices(node, selection), (index) => ({
        mappings: fieldsJson(mappingOf(index), patterns, includeDefaults),
      }));
  }),
];

export function putMapping(request: RestRequest, mapping: JsonObject): Operation {
  const selection = parseSelection(request, { allowNoIndices: false, expandWildcards: OPEN_AND_CLOSED });
  return submitting(request, 'putMapping', { selection, mapping, writeIndexOnly: request.boolean('write_index_only') });
}

function fieldsJson(mapping: Mapping, patterns: readonly string[], includeDefaults: boolean): JsonObject {
  const names = patterns.flatMap((pattern) => mapping.fieldNames(pattern));
  return Object.fromEntries(
    names.map((name) => {
      const json = mapping.fieldJson(name, includeDefaults);
      return [name, json && { full_name: name, mapping: { [name.slice(name.lastIndexOf('.') + 1)]: json } }];
    }),
  );
}
