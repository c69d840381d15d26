import { SherdError } from '../../base/errors.ts';
import { hashedShard } from '../../cluster/metadata/hash-routing.ts';
import { mappingOf } from '../../cluster/metadata/index-mapping.ts';
import type { DocumentTarget } from '../../cluster/metadata/targets.ts';

/** The number of the shard that holds a document. */
export function shardOfDocument({ index, routing }: Pick<DocumentTarget, 'index' | 'routing'>, id: string): number {
  if (routing === undefined && mappingOf(index).routingRequired) {
    const details = { index_uuid: '_na_', index: index.name };
    throw new SherdError('routing_missing_exception', `routing is required for [${index.name}]/[${id}]`, { details });
  }
  return hashedShard(index, id, routing);
}
