import { illegalArgument } from '../../base/errors.ts';
import type { Long } from '../../base/json.ts';
import type { Script } from '../../script/script.ts';
import { updateScript } from '../../script/update-script.ts';
import type { VersionType } from '../../shard/documents.ts';
import type { BulkItem } from '../documents/bulk.ts';
import type { RoutingContext } from '../node-context.ts';
import { withStoredScripts } from '../stored-scripts.ts';
import { type HitDocument, sourceOf } from './hit-document.ts';

/** The write that a hit calls for; none if a script says `noop`. */
export type Rewrite = (hit: HitDocument) => BulkItem | undefined;

export interface ReindexTarget {
  readonly index: string;
  readonly action: 'index' | 'create';
  readonly versionType: VersionType;
  readonly routing: 'keep' | 'discard' | { readonly value: string };
  readonly requireAlias?: boolean;
}

const MAX_ID_BYTES = 512;

export const deletion: Rewrite = (hit) => ({ target: hit.index, write: { action: 'delete', ...unchanged(hit) } });

export function update(node: RoutingContext, script: Script | undefined): Rewrite {
  const run = script && updateScript(withStoredScripts(node.cluster.state, script), 'update_by_query');
  return (hit) => {
    const input = { ...hit, source: sourceOf(hit), op: 'index', now: node.clock.now() } as const;
    const { op, source } = run?.(input) ?? input;
    if (op === 'noop') return undefined;
    return op === 'delete'
      ? deletion(hit)
      : { target: hit.index, write: { action: 'index', source, ...unchanged(hit) } };
  };
}

export function copyTo(node: RoutingContext, dest: ReindexTarget, script: Script | undefined): Rewrite {
  const run = script && updateScript(withStoredScripts(node.cluster.state, script), 'reindex');
  const isExternal = dest.versionType !== 'internal';
  return (hit) => {
    const input = { ...hit, source: sourceOf(hit), op: 'index', now: node.clock.now() } as const;
    const outcome = run?.(input) ?? input;
    if (outcome.op === 'noop') return undefined;
    const id = outcome.id ?? node.newId();
    if (outcome.id !== hit.id) checkId(id);
    // What a script has changed stands; what it has left follows `dest`.
    const chosen = dest.routing === 'keep' ? hit.routing : dest.routing === 'discard' ? undefined : dest.routing.value;
    const routing = outcome.routing === hit.routing ? chosen : outcome.routing;
    const version = isExternal || outcome.version !== hit.version ? checkVersion(outcome.version) : undefined;
    const target = { id, routing, version, versionType: version === undefined ? undefined : dest.versionType };
    return {
      target: outcome.index === hit.index ? dest.index : outcome.index,
      requireAlias: dest.requireAlias,
      write:
        outcome.op === 'delete'
          ? { action: 'delete', ...target }
          : { action: dest.action, source: outcome.source, ...target },
    };
  };
}

/** The write fails with a conflict if the document has been written since the search. */
function unchanged({
  id,
  routing,
  seqNo,
  primaryTerm,
}: HitDocument): Pick<BulkItem['write'], 'id' | 'routing' | 'ifSeqNo' | 'ifPrimaryTerm'> {
  return { id, routing, ifSeqNo: seqNo, ifPrimaryTerm: primaryTerm };
}

function checkId(id: string): void {
  if (id !== '' && Buffer.byteLength(id) <= MAX_ID_BYTES) return;
  throw illegalArgument(
    `the script gave an [_id] of [${Buffer.byteLength(id)}] bytes; it must have from 1 to ${MAX_ID_BYTES}`,
  );
}

function checkVersion(version: Long | undefined): Long | undefined {
  if (version === undefined || version >= 0) return version;
  throw illegalArgument(`the script gave the illegal [_version] [${version}]`);
}
