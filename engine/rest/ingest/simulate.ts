import { errorJson, toErrorRecord } from '../../base/errors.ts';
import { type JsonObject, type JsonOutput, type JsonValue, RawJson } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { buildPipeline, pipelineNamed } from '../../cluster/metadata/pipelines.ts';
import { mapInTurns } from '../../coordinator/in-turns.ts';
import { IngestDocument, type Metadata } from '../../ingest/document.ts';
import type { Pipeline } from '../../ingest/pipeline.ts';
import { writeJson } from '../../script/json-values.ts';
import { exactJsonText } from '../../script/script.ts';
import { type Route, route } from '../route.ts';

interface Sample {
  readonly source: Uint8Array;
  readonly metadata: Metadata;
}

export const simulateRoutes: readonly Route[] = [
  route(['GET', 'POST'], ['/_ingest/pipeline/_simulate', '/_ingest/pipeline/{id}/_simulate'], (request) => {
    const id = request.string('id');
    const simulate = request.boolean('verbose') ? stepByStep : finalResult;
    const reader = new ObjectReader(request.requiredJson(), 'simulate', 'parse_exception');
    const definition = id === undefined ? (reader.object('pipeline') ?? reader.missing('pipeline')) : undefined;
    const samples = (reader.list('docs') ?? reader.missing('docs')).map(readSample);
    reader.finish();
    if (samples.length === 0) throw reader.error('must specify at least one document in [docs]');
    return async ({ cluster: { state }, clock }) => {
      const pipeline =
        id === undefined ? buildPipeline(state, '_simulate_pipeline', definition) : pipelineNamed(state, id);
      const docs = await mapInTurns(clock, samples, ({ source, metadata }) => {
        try {
          return simulate(pipeline, new IngestDocument(source, metadata, clock.now()));
        } catch (error) {
          return failureJson(error);
        }
      });
      return { docs };
    };
  }),
];

function readSample(json: JsonValue): Sample {
  const reader = new ObjectReader(json, 'docs', 'parse_exception');
  const source = Buffer.from(exactJsonText(reader.object('_source') ?? reader.missing('_source')));
  const metadata = {
    index: reader.string('_index') ?? '_index',
    id: reader.string('_id') ?? '_id',
    routing: reader.string('_routing'),
    version: reader.long('_version'),
    versionType: reader.string('_version_type'),
  };
  // So that a search's hit can be pasted in.
  reader.value('_score');
  reader.finish();
  return { source, metadata };
}

function finalResult(pipeline: Pipeline, document: IngestDocument): JsonOutput {
  pipeline.run(document);
  return document.dropped ? null : { doc: documentJson(document) };
}

function stepByStep(pipeline: Pipeline, document: IngestDocument): JsonOutput {
  const results: JsonOutput[] = [];
  let reported: unknown;
  try {
    pipeline.run(document, ({ type, tag, description, condition }, status, error) => {
      reported = error;
      results.push({
        processor_type: type,
        status,
        description,
        tag,
        if: condition && { condition: condition.source, result: status !== 'skipped' },
        ...(status === 'error' && failureJson(error)),
        ignored_error: status === 'error_ignored' ? failureJson(error) : undefined,
        doc: status === 'success' || status === 'error_ignored' ? documentJson(document) : undefined,
      });
    });
  } catch (error) {
    if (error !== reported) throw error;
  }
  return { processor_results: results };
}

function documentJson(document: IngestDocument): JsonOutput {
  const { index, id, routing, version = -3, versionType } = document.metadata();
  return {
    ...{ _index: index, _version: String(version), _version_type: versionType, _id: id, _routing: routing },
    _source: new RawJson(document.source()),
    _ingest: new RawJson(writeJson(document.ingest)),
  };
}

function failureJson(error: unknown): JsonObject {
  const record = toErrorRecord(error);
  return { error: { root_cause: [errorJson({ ...record, cause: undefined })], ...errorJson(record) } };
}
