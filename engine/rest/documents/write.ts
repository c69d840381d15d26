import { fromErrorRecord } from '../../base/errors.ts';
import { RawJson } from '../../base/json.ts';
import { idSequence } from '../../coordinator/documents/generated-ids.ts';
import { validated } from '../../coordinator/documents/write-validation.ts';
import { ingest } from '../../coordinator/ingest/ingest.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import type { WriteItem } from '../../shard/documents.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Operation, RestReply, type Route, route } from '../route.ts';
import { readSourceParameters, type SourceOption } from './source-option.ts';
import { parseUpdate, type UpdateTarget } from './update-body.ts';
import { readConditions, readWriteOptions } from './write-item.ts';
import { writeStatus, writtenMembers } from './write-reply.ts';

export const writeRoutes: readonly Route[] = [
  route(['PUT', 'POST'], ['/{index}/_doc/{id}'], (request) =>
    indexDocument(request, request.choice('op_type', ['index', 'create']) ?? 'index'),
  ),

  route(['PUT', 'POST'], ['/{index}/_create/{id}'], (request) =>
    indexDocument(request, request.choice('op_type', ['create']) ?? 'create'),
  ),

  route(['POST'], ['/{index}/_doc'], (request) => {
    const action = request.choice('op_type', ['index', 'create']) ?? 'create';
    const rest = { ...readConditions(request), routing: readRouting(request), source: request.requiredBytes() };
    return writeOne(
      request,
      ({ clock, newId }) => validated({ ...rest, action, id: idSequence(clock.now(), newId())(), generatedId: true }),
      { pipeline: readPipeline(request) },
    );
  }),

  route(['DELETE'], ['/{index}/_doc/{id}'], (request) => {
    const write = validated({ ...readTarget(request), action: 'delete' });
    return writeOne(request, () => write);
  }),

  route(['POST'], ['/{index}/_update/{id}'], (request) => {
    // Updates of one document are applied in turn on its primary, so there is never a conflict to retry.
    request.integer('retry_on_conflict');
    const { write, source } = parseUpdate(request.requiredBytes(), readTarget(request), readSourceParameters(request));
    return writeOne(request, () => write, { source });
  }),
];

function indexDocument(request: RestRequest, action: 'index' | 'create'): Operation {
  const write = validated({ ...readTarget(request), action, source: request.requiredBytes() });
  return writeOne(request, () => write, { pipeline: readPipeline(request) });
}

function readTarget(request: RestRequest): UpdateTarget {
  return { ...readConditions(request), id: request.required('id'), routing: readRouting(request) };
}

function readRouting(request: RestRequest): string | undefined {
  return request.string('routing') || undefined;
}

function readPipeline(request: RestRequest): string | undefined {
  return request.string('pipeline') || undefined;
}

function writeOne(
  request: RestRequest,
  makeWrite: (node: NodeContext) => WriteItem,
  { source, pipeline }: { source?: SourceOption; pipeline?: string } = {},
): Operation {
  const target = request.required('index');
  const requireAlias = request.boolean('require_alias');
  const options = readWriteOptions(request);
  return async (node) => {
    const write = makeWrite(node);
    const [result] = await ingest(node, [{ target, write, requireAlias, pipeline }], options);
    if (result.error) throw fromErrorRecord(result.error);
    const json = new RawJson(`{${writtenMembers(result.id ?? write.id, result, source)}}`);
    return new RestReply(writeStatus(result.written), { json });
  };
}
