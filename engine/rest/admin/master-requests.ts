import type { JsonObject } from '../../base/json.ts';
import type { SubmitOptions } from '../../cluster/client.ts';
import type { CommandType, RequestOf } from '../../cluster/commands.ts';
import { checkBlocks } from '../../cluster/metadata/blocks.ts';
import { compareNames } from '../../cluster/metadata/names.ts';
import { type IndexSelection, resolveIndices, type SelectionOptions } from '../../cluster/metadata/resolve.ts';
import { type ActiveShardCount, parseActiveShardCount } from '../../cluster/metadata/settings.ts';
import type { IndexMetadata } from '../../cluster/state.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import { parseSelection } from '../index-selection.ts';
import type { RestRequest } from '../rest-request.ts';
import type { Operation } from '../route.ts';

const DEFAULT_TIMEOUT = 30_000;

/** Reads `master_timeout`, and `timeout`: how long to wait for every node to apply the change. */
export function parseTimeouts(request: RestRequest): SubmitOptions & { readonly ackTimeout: number } {
  return {
    masterTimeout: request.duration('master_timeout'),
    ackTimeout: request.duration('timeout') ?? DEFAULT_TIMEOUT,
  };
}

export function parseActiveShards(request: RestRequest): ActiveShardCount | undefined {
  const text = request.string('wait_for_active_shards');
  return text === undefined || text === 'index-setting' ? undefined : parseActiveShardCount(text);
}

/** The operation of a route that submits one command, and answers `acknowledged`. */
export function submitting<Type extends CommandType>(
  request: RestRequest,
  type: Type,
  command: RequestOf<Type>,
): Operation {
  const timeouts = parseTimeouts(request);
  return async ({ cluster }) => ({ acknowledged: (await cluster.submit(type, command, timeouts)).acknowledged });
}

/** A node answers a read from its own state, which shows every acknowledged change; so it waits for no master. */
export function acceptLocalRead(request: RestRequest): void {
  request.boolean('local');
  request.duration('master_timeout');
}

/** For a route that reads the metadata of indices. */
export function parseMetadataRead(request: RestRequest, defaults: SelectionOptions = {}): IndexSelection {
  acceptLocalRead(request);
  return parseSelection(request, { forbidClosed: false, ...defaults });
}

/** In order of name. */
export function selectedIndices({ cluster, clock }: NodeContext, selection: IndexSelection): IndexMetadata[] {
  return resolveIndices(cluster.state, selection, clock.now()).sort((left, right) =>
    compareNames(left.name, right.name),
  );
}

/** As `selectedIndices`, unless a block hides the metadata of one. */
export function readableIndices(node: NodeContext, selection: IndexSelection): IndexMetadata[] {
  const indices = selectedIndices(node, selection);
  for (const index of indices) checkBlocks(node.cluster.state, index, 'metadata_read');
  return indices;
}

/** An object keyed by name, without those that `describe` has nothing for. */
export function byName<T extends { readonly name: string }>(
  named: readonly T[],
  describe: (item: T) => JsonObject | undefined,
): JsonObject {
  return Object.fromEntries(named.map((item) => [item.name, describe(item)]));
}
