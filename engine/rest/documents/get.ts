import { fromErrorRecord, SherdError, validationFailed } from '../../base/errors.ts';
import type { JsonOutputObject, JsonValue } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { type GetOptions, type Lookup, type LookupResult, multiGet } from '../../coordinator/documents/multi-get.ts';
import { VERSION_TYPES } from '../../coordinator/documents/write-validation.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import { parsePreference } from '../../coordinator/search/preference.ts';
import { parseSourceRequest } from '../../search/parse/hits-request.ts';
import type { FoundDocument } from '../../shard/documents.ts';
import { errorWithRootCause } from '../error-reply.ts';
import type { RestRequest } from '../rest-request.ts';
import { RestReply, type Route, route } from '../route.ts';
import { readSourceParameters, type SourceOption, sourceJson } from './source-option.ts';

interface Get extends Lookup {
  readonly source: SourceOption | undefined;
}

type Defaults = Partial<Get>;

export const getRoutes: readonly Route[] = [
  route(['GET', 'HEAD'], ['/{index}/_doc/{id}'], (request) => {
    const get = readGet(request);
    const options = readGetOptions(request);
    return async (node) => {
      const found = await getOne(node, get, options);
      const json = documentJson(get, found);
      return new RestReply(json.found ? 200 : 404, { json });
    };
  }),

  route(['GET', 'HEAD'], ['/{index}/_source/{id}'], (request) => {
    const get = readGet(request);
    const options = readGetOptions(request);
    if (get.source === false) throw validationFailed('fetching source can not be disabled');
    return async (node) => {
      const { index, result } = await getOne(node, get, options);
      const document = !result.error && result.found ? result : undefined;
      const source = sourceJson(document?.source, get.source ?? true);
      if (source) return source;
      const reason = `${document ? 'Source' : 'Document'} not found [${index}]/[${get.id}]`;
      throw new SherdError('resource_not_found_exception', reason);
    };
  }),

  route(['GET', 'POST'], ['/_mget', '/{index}/_mget'], (request) => {
    const defaults = readDefaults(request);
    const options = readGetOptions(request);
    const body = new ObjectReader(request.requiredJson(), 'mget');
    const documents = [...(body.list('docs') ?? []), ...(body.strings('ids') ?? []).map((_id) => ({ _id }))];
    body.finish();
    if (documents.length === 0) throw validationFailed('no documents to get');
    const gets = documents.map((document, place) => parseDocumentEntry(document, place, defaults));
    return async (node) => {
      const found = await multiGet(node, gets, options);
      return { docs: gets.map((get, place) => documentJson(get, found[place])) };
    };
  }),
];

function readDefaults(request: RestRequest): Defaults {
  return {
    target: request.string('index'),
    routing: request.string('routing') || undefined,
    storedFields: request.list('stored_fields'),
    source: readSourceParameters(request),
  };
}

function readGet(request: RestRequest): Get {
  // A read matches the version exactly, whatever its type.
  request.choice('version_type', VERSION_TYPES);
  const { routing, storedFields, source } = readDefaults(request);
  const version = request.long('version');
  return { target: request.required('index'), id: request.required('id'), version, routing, storedFields, source };
}

function readGetOptions(request: RestRequest): GetOptions {
  return {
    realtime: request.boolean('realtime'),
    refresh: request.boolean('refresh'),
    preference: parsePreference(request.string('preference')),
  };
}

function parseDocumentEntry(json: JsonValue, place: number, defaults: Defaults): Get {
  const reader = new ObjectReader(json, 'docs');
  const target = reader.string('_index') ?? defaults.target;
  const id = reader.string('_id');
  const source = reader.value('_source');
  reader.choice('version_type', VERSION_TYPES);
  const rest = {
    routing: reader.string('routing') ?? defaults.routing,
    version: reader.long('version'),
    storedFields: reader.strings('stored_fields') ?? defaults.storedFields,
    source: source === undefined ? defaults.source : parseSourceRequest(source),
  };
  reader.finish();
  if (target === undefined) throw validationFailed(`index is missing for doc ${place}`);
  if (id === undefined) throw validationFailed(`id is missing for doc ${place}`);
  return { ...rest, target, id };
}

async function getOne(node: NodeContext, get: Get, options: GetOptions): Promise<LookupResult> {
  const [found] = await multiGet(node, [get], options);
  if (found.result.error) throw fromErrorRecord(found.result.error);
  return found;
}

function documentJson(get: Get, { index, result }: LookupResult): JsonOutputObject {
  const head = { _index: index, _id: get.id };
  if (result.error) return { ...head, error: errorWithRootCause(result.error) };
  return result.found ? { ...head, _version: result.version, ...foundJson(get, result) } : { ...head, found: false };
}

export function foundJson({ source, storedFields }: Get, document: FoundDocument): JsonOutputObject {
  const { fields } = document;
  return {
    _seq_no: document.seqNo,
    _primary_term: document.primaryTerm,
    _routing: document.routing,
    found: true,
    _source: sourceJson(document.source, source ?? (!storedFields || storedFields.includes('_source'))),
    fields: fields && Object.keys(fields).length > 0 ? fields : undefined,
  };
}
