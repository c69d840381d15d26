import { hash } from 'node:crypto';
import { stringifyJson } from '../../base/json.ts';
import { forbidden } from '../../cluster/security/grant.ts';
import type { ClusterState } from '../../cluster/state.ts';
import type { ScopedShard } from '../search/search-shards.ts';

// A point in time's shards and filters come back from the client. So the name under which the nodes hold one for an API
// key ends in a digest of them and of the key: edited, they fit only a name under which nothing is held. It stays usable
// when the alias that it was opened through has been cut over or rolled over.

export function contextName({ viewer }: ClusterState, unique: string, shards: readonly ScopedShard[]): string {
  return viewer ? `${unique}.${digest(viewer.grant.keyId, shards)}` : unique;
}

export function checkHeldShards({ viewer }: ClusterState, name: string, shards: readonly ScopedShard[]): void {
  if (!viewer || name.endsWith(`.${digest(viewer.grant.keyId, shards)}`)) return;
  throw forbidden(viewer.grant, 'did not open this point in time');
}

function digest(keyId: string, shards: readonly ScopedShard[]): string {
  const held = shards.map(({ id: { index, uuid, shard }, filters }) => [index, uuid, shard, filters ?? null]);
  return hash('sha256', stringifyJson([keyId, held]), 'base64url');
}
