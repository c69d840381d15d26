import { toErrorRecord } from '../../base/errors.ts';
import { type JsonValue, ownValue, setOwn } from '../../base/json.ts';
import { matchesAnyWildcard } from '../../base/wildcard.ts';
import {
  canMatchPhase,
  dfsPhase,
  explainPhase,
  fetchPhase,
  queryAndFetchPhase,
  queryPhase,
  validatePhase,
} from '../../search/phases.ts';
import { QueryContext } from '../../search/query-context.ts';
import type { RankedDocs } from '../../search/result.ts';
import type { SearchRuntime, ShardView } from '../../search/shard-view.ts';
import type { ShardTermVectorRequest } from '../../search/term-vectors/request.ts';
import { termVectorsOf } from '../../search/term-vectors/term-vectors.ts';
import type { GetItem, GetResult } from '../documents.ts';
import { conflictError, findReadConflict } from '../primary/versioning.ts';
import { locate, nameOf, revisionAt } from './lookup.ts';
import type { Phase, PhaseResults, PhaseTarget, Settled } from './pool.ts';
import { screen } from './screening.ts';
import type { WorkerState } from './worker-state.ts';

type Target = Omit<PhaseTarget, 'snapshot'>;

const PHASES: { [P in Phase]: (view: ShardView, target: Target, runtime: SearchRuntime) => PhaseResults[P] } = {
  canMatch: (view, { request }, runtime) => canMatchPhase(view, request, runtime),
  dfs: (view, { request }, runtime) => dfsPhase(view, request, runtime),
  query: (view, { request }, runtime) => queryPhase(view, request, runtime),
  fetch: (view, { request, docs }, runtime) => fetchPhase(view, request, docs as RankedDocs, runtime),
  queryAndFetch: (view, { request }, runtime) => queryAndFetchPhase(view, request, runtime),
  validate: (view, { request }, runtime) => validatePhase(view, request, runtime),
  screen: (view, { request, candidates = [] }, runtime) => screen(view, request, candidates, runtime),
  termVectors: (view, { request, termVectors }, runtime) =>
    termVectorsOf(new QueryContext(view, request, runtime), termVectors as ShardTermVectorRequest),
  explain(view, { request, id }, runtime) {
    const location = locate(view, id as string);
    if (!location) return undefined;
    const before = view.segments.slice(0, location.place).reduce((sum, { reader }) => sum + reader.docCount, 0);
    return explainPhase(view, request, before + location.doc, runtime);
  },
};

function search(
  state: WorkerState,
  { phase, shards }: { readonly phase: Phase; readonly shards: readonly (Target & { readonly snapshot: number })[] },
): Settled<unknown>[] {
  const runtime = { startedAt: state.elapsed(), elapsed: state.elapsed, isCancelled: () => state.isCancelled() };
  return shards.map((target) => {
    try {
      return { value: PHASES[phase](state.view(target.snapshot), target, runtime) };
    } catch (error) {
      return { error: toErrorRecord(error) };
    }
  });
}

function get(state: WorkerState, input: { readonly view: number; readonly items: readonly GetItem[] }): GetResult[] {
  const view = state.view(input.view);
  return input.items.map(({ id, version, storedFields = [] }) => {
    const location = locate(view, id);
    if (!location) return { found: false };
    const revision = revisionAt(location);
    const conflict = findReadConflict(version, revision);
    if (conflict) return { error: conflictError(id, conflict, nameOf(view)) };
    const { routing, source, values } = location.reader.document(location.doc);
    let fields: Record<string, JsonValue[]> | undefined;
    for (const { field, value } of values) {
      const type = matchesAnyWildcard(storedFields, field) ? view.mapping.field(field) : undefined;
      if (!type) continue;
      fields ??= {};
      if (!ownValue(fields, field)) setOwn(fields, field, []);
      fields[field].push(type.displayStored(value));
    }
    // A view of the decompressed block would take the whole block across to the main thread.
    return { found: true, ...revision, routing, source: source && new Uint8Array(source), fields };
  });
}

/** What the search lane runs. */
export const readTasks = { search, get };
export type ReadTasks = typeof readTasks;
