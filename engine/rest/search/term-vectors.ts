import { toErrorRecord, validationFailed } from '../../base/errors.ts';
import { type JsonOutputObject, type JsonValue, RawJson, stringifyJson } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { VERSION_TYPES } from '../../coordinator/documents/write-validation.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import { parsePreference } from '../../coordinator/search/preference.ts';
import { getTermVectors, type TermVectorLookup } from '../../coordinator/search/term-vectors.ts';
import { readCount } from '../../search/parse/hits-request.ts';
import type { TermFilter, TermVectorOptions } from '../../search/term-vectors/request.ts';
import { errorWithRootCause } from '../error-reply.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Route, route } from '../route.ts';

/** A lookup that may yet lack its index and its document. */
type Template = Omit<TermVectorLookup, 'target' | 'document'> & Partial<Pick<TermVectorLookup, 'target' | 'document'>>;

export const termVectorRoutes: readonly Route[] = [
  route(['GET', 'POST'], ['/{index}/_termvectors', '/{index}/_termvectors/{id}'], (request) => {
    const template = { ...readParameters(request), document: request.string('id') };
    const lookup = completed(parseEntry(request.json() ?? {}, 'termvectors', template), '');
    return (node) => termVectorsJson(node, lookup);
  }),

  route(['GET', 'POST'], ['/_mtermvectors', '/{index}/_mtermvectors'], (request) => {
    const body = new ObjectReader(request.json() ?? {}, 'mtermvectors');
    const template = parseEntry(body.object('parameters') ?? {}, 'parameters', readParameters(request));
    const ids = [...(request.list('ids') ?? []), ...(body.strings('ids') ?? [])];
    const entries = [...(body.list('docs') ?? []), ...ids.map((_id) => ({ _id }))];
    body.finish();
    if (entries.length === 0) throw validationFailed('multi term vectors: no documents requested');
    const lookups = entries.map((entry, place) => completed(parseEntry(entry, 'docs', template), ` for doc ${place}`));
    return async (node) => {
      // One at a time, so that a long list cannot fill the search queue.
      const docs: JsonOutputObject[] = [];
      for (const lookup of lookups) {
        const failure = (error: unknown) => ({ ...headOf(lookup), error: errorWithRootCause(toErrorRecord(error)) });
        docs.push(await termVectorsJson(node, lookup).catch(failure));
      }
      return { docs };
    };
  }),
];

function readParameters(request: RestRequest): Template {
  // A read matches the version exactly, whatever its type.
  request.choice('version_type', VERSION_TYPES);
  const defaults = { positions: true, offsets: true, payloads: true, termStatistics: false, fieldStatistics: true };
  return {
    target: request.string('index'),
    routing: request.string('routing') || undefined,
    version: request.long('version'),
    realtime: request.boolean('realtime') ?? true,
    preference: parsePreference(request.string('preference')),
    options: { ...readSwitches(request, defaults), fields: request.list('fields') },
  };
}

function readSwitches(from: RestRequest | ObjectReader, inherited: TermVectorOptions): TermVectorOptions {
  return {
    positions: from.boolean('positions') ?? inherited.positions,
    offsets: from.boolean('offsets') ?? inherited.offsets,
    payloads: from.boolean('payloads') ?? inherited.payloads,
    termStatistics: from.boolean('term_statistics') ?? inherited.termStatistics,
    fieldStatistics: from.boolean('field_statistics') ?? inherited.fieldStatistics,
  };
}

function parseEntry(json: JsonValue, name: string, template: Template): Template {
  const reader = new ObjectReader(json, name);
  const [id, doc] = [reader.string('_id'), reader.object('doc')];
  if (doc && (id ?? template.document) !== undefined) throw reader.error('takes an id or a [doc], but not both');
  reader.choice('version_type', VERSION_TYPES);
  const analyzers = reader.child('per_field_analyzer');
  const entry = {
    ...template,
    target: reader.string('_index') ?? template.target,
    document: doc ? Buffer.from(stringifyJson(doc)) : (id ?? template.document),
    routing: reader.string('routing') ?? template.routing,
    version: reader.long('version') ?? template.version,
    options: {
      ...readSwitches(reader, template.options),
      fields: reader.strings('fields') ?? template.options.fields,
      analyzers:
        analyzers?.keys().map((field) => ({ field, analyzer: analyzers.string(field) ?? analyzers.missing(field) })) ??
        template.options.analyzers,
      filter: readFilter(reader.child('filter')) ?? template.options.filter,
    },
  };
  reader.finish();
  return entry;
}

function readFilter(reader: ObjectReader | undefined): TermFilter | undefined {
  if (!reader) return undefined;
  const bounds = (name: string, min: number) => ({
    min: readCount(reader, `min_${name}`) ?? min,
    max: readCount(reader, `max_${name}`) || Number.MAX_SAFE_INTEGER,
  });
  const filter = {
    maxTerms: readCount(reader, 'max_num_terms') ?? 25,
    termFreq: bounds('term_freq', 1),
    docFreq: bounds('doc_freq', 1),
    wordLength: bounds('word_length', 0),
  };
  reader.finish();
  return filter;
}

function completed({ target, document, ...rest }: Template, where: string): TermVectorLookup {
  if (target === undefined) throw validationFailed(`index is missing${where}`);
  if (document === undefined) throw validationFailed(`id or doc is missing${where}`);
  return { ...rest, target, document };
}

function headOf({ target, document }: TermVectorLookup): JsonOutputObject {
  return { _index: target, _id: typeof document === 'string' ? document : undefined };
}

async function termVectorsJson(node: NodeContext, lookup: TermVectorLookup): Promise<JsonOutputObject> {
  const began = node.clock.elapsed();
  const { index, version, json } = await getTermVectors(node, lookup);
  return {
    ...headOf(lookup),
    _index: index,
    _version: version,
    found: json !== undefined,
    took: Math.round(node.clock.elapsed() - began),
    term_vectors: json === undefined ? undefined : new RawJson(json),
  };
}
