import { setImmediate } from 'node:timers/promises';
import { type ErrorRecord, validationFailed } from '../../base/errors.ts';
import type { BulkItem, BulkOptions, BulkResult } from '../../coordinator/documents/bulk.ts';
import { idSequence } from '../../coordinator/documents/generated-ids.ts';
import { ingest } from '../../coordinator/ingest/ingest.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import { type Route, route } from '../route.ts';
import { type BulkDefaults, bulkSlices, type ParsedItem, type SliceSize } from './bulk-body.ts';
import { BulkReply } from './bulk-reply.ts';
import { readSourceParameters } from './source-option.ts';
import { readWriteOptions } from './write-item.ts';

/** A bulk up to this size is written whole. A larger one goes in slices, none of which holds the main thread for long. */
const WHOLE: SliceSize = { items: 10_000, bytes: 8 * 2 ** 20 };
const SLICE: SliceSize = { items: 4000, bytes: 2 * 2 ** 20 };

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
      const slices = await checkedSlices((size) => bulkSlices(body, defaults, nextId, size));
      const write = sliceWriter(node, options, slices.isWhole);
      for (const items of slices.items) reply.add(items, await write(items.filter((item) => item.error === undefined)));
      return reply.finish(Math.round(node.clock.elapsed() - start));
    };
  }),
];

/** Reads the whole body before any of it is written. A body of several slices is then read again, rather than held. */
async function checkedSlices(read: (size: SliceSize) => Iterable<ParsedItem[]>) {
  let only: ParsedItem[] | undefined;
  let count = 0;
  for (const slice of read(WHOLE)) {
    only = ++count === 1 ? slice : undefined;
    if (!only) await setImmediate();
  }
  if (count === 0) throw validationFailed('no requests added');
  return { isWhole: only !== undefined, items: only ? [only] : read(SLICE) };
}

/** Writes the slices of one request, which must come one after another, so that they fare as if they were one. */
function sliceWriter(node: NodeContext, options: BulkOptions, isWhole: boolean) {
  let { timeout } = options;
  let rejection: ErrorRecord | undefined;
  return async (items: readonly BulkItem[]): Promise<BulkResult[]> => {
    // A client sends rejected items again, so no later one may overtake them.
    const error = rejection;
    if (error) return setImmediate(items.map(({ target }) => ({ index: target, error })));
    if (isWhole) return ingest(node, items, options);
    const refresh = options.refresh === 'wait_for' ? 'true' : options.refresh;
    const results = await ingest(node, items, { ...options, timeout, refresh });
    rejection = results.find(({ error }) => error?.type === 'es_rejected_execution_exception')?.error;
    if (results.some(({ error }) => error?.status === 503)) timeout = 0;
    return setImmediate(results);
  };
}
