import { parseDuration } from '../../../engine/base/units.ts';
import { type BlockedCopy, blockedAmong, describeBlocked } from '../../../engine/cluster/allocation/blocked-copies.ts';
import { clusterHealth } from '../../../engine/cluster/health.ts';
import { indicesOf } from '../../../engine/cluster/metadata/lookup.ts';
import { placedCopies } from '../../../engine/cluster/placed-copies.ts';
import type { ClusterState, IndexMetadata } from '../../../engine/cluster/state.ts';
import type { SearchIndex } from '../../api/search-index.ts';
import type { HostedMaster } from '../../masters/hosted-master.ts';
import { holdsUnless, type Obstacle } from '../conditions.ts';
import { notReady, RECHECK_MILLIS, type Report } from '../controller.ts';
import { declarationOf } from '../declarations.ts';
import { figuresOf, sizing } from '../figures.ts';

const BLOCKED_COPIES_SHOWN = 10;

/** `obstacle` keeps the index from being as its spec says. `note` is about one that is. */
export function indexReport(
  resource: SearchIndex,
  { state, reports, survey }: Pick<HostedMaster, 'state' | 'reports' | 'survey'>,
  now: number,
  obstacle: Obstacle | undefined,
  note = 'the index is as the spec says, and every primary is started',
): Report<SearchIndex> {
  const indices = servingIndices(state, resource.metadata.name);
  const { next, retired = [] } = declarationOf(state, 'SearchIndex', resource.metadata.name) ?? {};
  const writeIndex = indices.at(-1);
  if (!writeIndex)
    return notReady(resource, obstacle ?? { reason: 'Starting', message: 'the index does not exist', passing: true });

  const names = indices.map(({ name }) => name);
  const health = clusterHealth(state, names);
  const building = state.indices.get(next ?? '');
  const waiting = placedCopies(state, building ? [...indices, building] : indices).filter(
    ({ copy }) => copy.state === 'unassigned',
  );
  const blocked = blockedAmong(state, { reports, now }, waiting).take(BLOCKED_COPIES_SHOWN).toArray();
  const unallocated = unallocatedOf(blocked, health.unassigned + health.initializing);
  const primariesStarted = health.activePrimaries === indices.reduce((sum, { shards }) => sum + shards.length, 0);
  const closed =
    writeIndex.state === 'close' ? { reason: 'Closed', message: `index [${writeIndex.name}] is closed` } : undefined;
  const unready = obstacle ?? closed ?? (primariesStarted ? undefined : unallocated);
  const keepMillis = parseDuration(resource.spec.keepPreviousGeneration, 'keepPreviousGeneration');
  const expiry = Math.min(...retired.map(({ at }) => at + keepMillis - now).filter((wait) => wait > 0));
  return {
    status: {
      phase: unready?.reason ?? 'Ready',
      health: health.status,
      index: writeIndex.name,
      shards: writeIndex.shards.length,
      ...figuresOf(survey, indices),
      nextIndex: next,
      previousIndices: retired.length > 0 ? retired.map(({ index }) => index) : undefined,
      blockedCopies: blocked.length > 0 ? blocked : undefined,
    },
    findings: [
      holdsUnless('Ready', unready, note),
      holdsUnless('Allocated', unallocated, 'every copy is started'),
      ...sizing(survey, ({ index }) => index !== undefined && names.includes(index)),
    ],
    again: Math.min(expiry, unready || unallocated ? RECHECK_MILLIS : Infinity),
  };
}

/** The last takes the writes. */
function servingIndices(state: ClusterState, name: string): IndexMetadata[] {
  const declaration = declarationOf(state, 'SearchIndex', name);
  const holder = declaration && (state.indices.get(declaration.current ?? '') ?? state.dataStreams.get(name));
  return holder ? indicesOf(state, holder) : [];
}

function unallocatedOf([blocked]: readonly BlockedCopy[], missing: number): Obstacle | undefined {
  if (blocked) return { reason: 'CopyBlocked', message: describeBlocked(blocked), passing: blocked.rule === 'no_node' };
  return missing > 0 ? { reason: 'Recovering', message: 'some copies are on their way', passing: true } : undefined;
}
