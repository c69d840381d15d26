import { SherdError, toErrorRecord } from '../../base/errors.ts';
import { ownValue } from '../../base/json.ts';
import type { Settings } from '../../base/setting.ts';
import { maxOpenPitContexts, maxOpenScrollContexts } from '../../cluster/metadata/serving-settings.ts';
import { slowFetches, slowQueries } from '../../cluster/metadata/slow-log.ts';
import { settingsOf } from '../../cluster/state.ts';
import { clusterSettings } from '../../search/settings.ts';
import type { Phase, PhaseResults, PhaseTarget, Settled, Snapshot } from '../../shard/workers/pool.ts';
import type { NodeContext } from '../node-context.ts';
import {
  type ContextTerms,
  type ContextUse,
  freeContextAction,
  openContextAction,
  type PhaseInput,
  type PhaseReply,
  type PhaseRequest,
  phaseAction,
  renewContextAction,
  type SearchShard,
} from './actions.ts';
import { contextMissing } from './contexts.ts';
import type { PhaseCounters, SearchCounters } from './search-stats.ts';

/** A one-pass search counts in both, and its time goes to the first. */
const COUNTED_AS: { readonly [P in Phase]?: readonly (keyof SearchCounters)[] } = {
  query: ['query'],
  fetch: ['fetch'],
  queryAndFetch: ['query', 'fetch'],
};

const LOGGED_CHARACTERS = 2000;
const CONTEXT_LIMITS = { scroll: maxOpenScrollContexts, pit: maxOpenPitContexts };

/** The data node's side of a search: it finds each shard's snapshot, and hands the phase to the workers. */
export function serveSearch(node: NodeContext): void {
  const { transport, cluster, searchContexts: contexts } = node;
  transport.handle(phaseAction(), (request, { signal }) => runPhase(node, request, signal));
  transport.handle(openContextAction, ({ context, shards }) => {
    checkContextLimit(node, context);
    return shards.map((shard) =>
      settle(() => {
        const { snapshot } = node.shards.acquire(shard.id);
        contexts.hold(context, shard, snapshot);
        return { term: snapshot.manifest.term, generation: snapshot.manifest.generation };
      }),
    );
  });
  transport.handle(renewContextAction, (terms) => contexts.renew(terms));
  transport.handle(freeContextAction, ({ id, kind }) =>
    id === undefined ? contexts.freeAll(kind) : contexts.free(id),
  );
  cluster.subscribe((state, previous) => {
    if (state.indices === previous.indices) return;
    node.searchStats.forget(state.tombstones.keys());
    contexts.dropShards(({ index, uuid }) => {
      const metadata = state.indices.get(index);
      return metadata?.uuid !== uuid || metadata.state === 'close';
    });
  });
}

async function runPhase<P extends Phase>(
  node: NodeContext,
  { phase, input, shards, context }: PhaseRequest<P>,
  signal: AbortSignal | undefined,
): Promise<PhaseReply<P>> {
  const { request, now, statistics, after, documentId, candidates, termVectors } = input;
  const settings = searchSettings(settingsOf(node.cluster.state));
  if (context) node.searchContexts.renew(context);
  const found = shards.map((shard) => settle(() => acquire(node, shard, context)));
  const targets: PhaseTarget[] = [];
  const counters: PhaseCounters[][] = (COUNTED_AS[phase] ?? []).map(() => []);
  found.forEach((snapshot, index) => {
    if (snapshot.error) return;
    const { id, position: shardPosition, aliasFilter, indexBoost, docs } = shards[index];
    targets.push({
      snapshot: snapshot.value,
      request: { request, now, shardPosition, aliasFilter, indexBoost, statistics, after, clusterSettings: settings },
      docs,
      id: documentId,
      candidates,
      termVectors,
    });
    COUNTED_AS[phase]?.forEach((counted, slot) => {
      counters[slot].push(...node.searchStats.countersFor(id, counted, request.statsGroups));
    });
  });

  const [timed = [], untimed = []] = counters;
  const start = node.clock.elapsed();
  for (const counter of timed) counter.current++;
  let answers: Settled<PhaseResults[P]>[];
  try {
    answers = await node.pool.search(phase, targets, signal);
  } finally {
    for (const counter of timed) counter.current--;
    for (const { snapshot } of targets) snapshot.release();
    if (context?.step === 'last') node.searchContexts.free(context.id);
  }
  // The shards of one hop run one after another, and share its time.
  const share = (node.clock.elapsed() - start) / targets.length;
  for (const counter of timed) counter.milliseconds += share;
  for (const counter of [...timed, ...untimed]) counter.total++;
  if (COUNTED_AS[phase]) logIfSlow(node, phase, input, shards, share);

  let next = 0;
  return { results: found.map((each) => (each.error ? each : answers[next++])), load: node.pool.searchLoad() };
}

function logIfSlow(
  { cluster, logger }: NodeContext,
  phase: Phase,
  { request }: PhaseInput,
  shards: readonly SearchShard[],
  took: number,
): void {
  const log = phase === 'fetch' ? slowFetches : slowQueries;
  for (const {
    id: { index, shard },
  } of shards) {
    const settings = cluster.state.indices.get(index)?.settings;
    if (settings) log.record(logger, settings, took, () => ({ index, shard, request: excerptOf(request) }));
  }
}

function excerptOf(request: PhaseInput['request']): string {
  return JSON.stringify(request, (_, value) => (typeof value === 'bigint' ? String(value) : value)).slice(
    0,
    LOGGED_CHARACTERS,
  );
}

/** Returns a reference that the caller releases. */
function acquire(
  { shards, searchContexts }: NodeContext,
  shard: SearchShard,
  context: ContextUse | undefined,
): Snapshot {
  if (!context) return shards.acquire(shard.id).snapshot;
  let snapshot = searchContexts.snapshot(context.id, shard);
  if (!snapshot) {
    if (context.step !== 'open') throw contextMissing(context.id);
    snapshot = shards.acquire(shard.id).snapshot;
    searchContexts.hold(context, shard, snapshot);
  }
  snapshot.retain();
  return snapshot;
}

function checkContextLimit({ cluster, searchContexts }: NodeContext, { id, kind }: ContextTerms): void {
  if (kind === 'search' || searchContexts.has(id)) return;
  const setting = CONTEXT_LIMITS[kind];
  const limit = setting.get(settingsOf(cluster.state));
  if (searchContexts.count(kind) < limit) return;
  throw new SherdError(
    'es_rejected_execution_exception',
    `Trying to create too many ${kind} contexts. Must be less than or equal to: [${limit}]. This limit can be set by changing the [${setting.key}] setting.`,
  );
}

const narrowed = new WeakMap<Settings, Settings>();

/** Only what a search obeys travels to the workers with each phase. */
function searchSettings(all: Settings): Settings {
  return narrowed.getOrInsertComputed(all, () =>
    Object.fromEntries(clusterSettings.filter(({ key }) => ownValue(all, key)).map(({ key }) => [key, all[key]])),
  );
}

function settle<T>(attempt: () => T): Settled<T> {
  try {
    return { value: attempt() };
  } catch (error) {
    return { error: toErrorRecord(error) };
  }
}
