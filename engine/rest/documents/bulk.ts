import { setImmediate } from 'node:timers/promises';
import { type ErrorRecord, validationFailed } from '../../base/errors.ts';
import type { BulkItem, BulkOptions, BulkResult } from '../../coordinator/documents/bulk.ts';
import { idSequence } from '../../coordinator/documents/generated-ids.ts';
import { ingest } from '../../coordinator/ingest/ingest.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import { type Route, route } from '../route.ts';
import { type BulkDefaults, bulkSlices, type ParsedItem } from './bulk-body.ts';
import { BulkReply } from './bulk-reply.ts';
import { readSourceParameters } from './source-option.ts';
import { readWriteOptions } from './write-item.ts';

export const bulkRoutes: readonly Route[] = [
  route(['POST', 'PUT'], ['/_bulk', '/{index}/_bulk'], (request) => {
    const body = request.requiredBytes();
    const options = readWriteOptions(request);
    const defaults: BulkDefaults = {
      index: request.string('index'),
      routing: request.string('routing') || undefined,
      pipeline: request.string('pipeline') || undefined,
      requireAlias: request.boolean('require_alias'),
      source: readSourceParameters(request),
    };
    return async (node) => {
      const start = node.clock.elapsed();
      const nextId = idSequence(node.clock.now(), node.newId());
      const reply = new BulkReply();
      const slices = await checkedSlices(() => bulkSlices(body, defaults, nextId));
      const write = sliceWriter(node, options, slices.count);
      for (const items of slices.items) reply.add(items, await write(items.filter((item) => item.error === undefined)));
      return reply.finish(Math.round(node.clock.elapsed() - start));
    };
  }),
];

/** Reads the whole body before any of it is written. A body of several slices is then read again, rather than held. */
async function checkedSlices(read: () => Iterable<ParsedItem[]>) {
  let only: ParsedItem[] | undefined;
  let count = 0;
  for (const slice of read()) {
    only = ++count === 1 ? slice : undefined;
    if (!only) await setImmediate();
  }
  if (count === 0) throw validationFailed('no requests added');
  return { count, items: only ? [only] : read() };
}

/** Writes the slices of one request, which must come one after another, so that they fare as if they were one. */
function sliceWriter(node: NodeContext, options: BulkOptions, sliceCount: number) {
  let { timeout } = options;
  let left = sliceCount;
  let rejection: ErrorRecord | undefined;
  return async (items: readonly BulkItem[]): Promise<BulkResult[]> => {
    // A client sends rejected items again, so no later one may overtake them.
    const error = rejection;
    if (error) return setImmediate(items.map(({ target }) => ({ index: target, error })));
    if (--left === 0) return ingest(node, items, { ...options, timeout });
    const refresh = options.refresh === 'wait_for' ? 'true' : options.refresh;
    const results = await ingest(node, items, { ...options, timeout, refresh });
    rejection = results.find(({ error }) => error?.type === 'es_rejected_execution_exception')?.error;
    if (results.some(({ error }) => error?.status === 503)) timeout = 0;
    return setImmediate(results);
  };
}
