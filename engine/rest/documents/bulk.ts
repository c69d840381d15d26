import { setImmediate } from 'node:timers/promises';
import { errorJson, validationFailed } from '../../base/errors.ts';
import { RawJson, stringifyJson } from '../../base/json.ts';
import { type BulkResult, bulk } from '../../coordinator/documents/bulk.ts';
import { idSequence } from '../../coordinator/documents/generated-ids.ts';
import { type Route, route } from '../route.ts';
import { type BulkDefaults, bulkItems, type ParsedItem } from './bulk-body.ts';
import { readSourceParameters } from './source-option.ts';
import { readWriteOptions } from './write-item.ts';
import { writeStatus, writtenMembers } from './write-reply.ts';

/** The main thread lets other requests and heartbeats through after this many items. */
const ITEMS_A_TURN = 10_000;

export const bulkRoutes: readonly Route[] = [
  route(['POST', 'PUT'], ['/_bulk', '/{index}/_bulk'], (request) => {
    const body = request.requiredBytes();
    const options = readWriteOptions(request);
    const defaults: BulkDefaults = {
      index: request.string('index'),
      routing: request.string('routing') || undefined,
      requireAlias: request.boolean('require_alias'),
      source: readSourceParameters(request),
    };
    return async (node) => {
      const start = node.clock.elapsed();
      const items: ParsedItem[] = [];
      for (const item of bulkItems(body, defaults, idSequence(node.clock.now(), node.newId()))) {
        if (items.push(item) % ITEMS_A_TURN === 0) await setImmediate();
      }
      if (items.length === 0) throw validationFailed('no requests added');

      const results = await bulk(
        node,
        items.filter((item) => item.error === undefined),
        options,
      );

      const replies: string[] = [];
      let errors = false;
      let next = 0;
      for (const item of items) {
        const result = item.error ? { index: item.target, error: item.error } : results[next++];
        errors ||= result.error !== undefined;
        if (replies.push(itemJson(item, result)) % ITEMS_A_TURN === 0) await setImmediate();
      }
      return { errors, took: Math.round(node.clock.elapsed() - start), items: new RawJson(`[${replies.join(',')}]`) };
    };
  }),
];

function itemJson(item: ParsedItem, result: BulkResult): string {
  const { action, id } = item.write;
  if (result.error) {
    const { index, error } = result;
    return stringifyJson({ [action]: { _index: index, _id: id, status: error.status, error: errorJson(error) } });
  }
  const members = writtenMembers(id ?? '', result, item.error ? undefined : item.source);
  return `{"${action}":{${members},"status":${writeStatus(result.written)}}}`;
}
