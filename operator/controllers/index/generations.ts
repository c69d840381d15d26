import { parseDuration } from '../../../engine/base/units.ts';
import type { CommandContext, Outcome } from '../../../engine/cluster/command.ts';
import { createIndex } from '../../../engine/cluster/metadata/create-index.ts';
import { removeIndex } from '../../../engine/cluster/metadata/index-commands.ts';
import { aliasesOf, isDataStream, kindOfName } from '../../../engine/cluster/metadata/lookup.ts';
import { sampleIndex } from '../../../engine/cluster/metadata/template-commands.ts';
import type { PlannedIndex } from '../../../engine/cluster/reindex/job.ts';
import { deleteReindex } from '../../../engine/cluster/reindex/job-commands.ts';
import type { ClusterState, IndexMetadata } from '../../../engine/cluster/state.ts';
import type { IndexSpec } from '../../api/search-index.ts';
import { pointAlias } from '../alias/point-alias.ts';
import { Blocked } from '../conditions.ts';
import { declarationOf, declare, type IndexDeclaration } from '../declarations.ts';
import { changeInPlace, declaredKeys, type Wish, wishOf } from './in-place.ts';
import { partsOfMapping, successorOf, whileBuilding } from './successor.ts';

/** The state and the declaration change together, step by step. */
interface Draft {
  readonly state: ClusterState;
  readonly declaration: IndexDeclaration;
}

export const UNDECLARED: IndexDeclaration = {
  kind: 'SearchIndex',
  settings: [],
  mapped: [],
  generation: 0,
  retired: [],
};

/**
 * Brings a SearchIndex's generations as near to its spec as one commit can. The result says why the serving one does
 * not fit the spec, if it does not; unless the strategy is `Manual`, the declaration then names the one to fill.
 */
export function convergeGenerations(
  state: ClusterState,
  name: string,
  spec: IndexSpec,
  context: CommandContext,
): Outcome<string | undefined> {
  const known = followCutover(
    { state, declaration: declarationOf(state, 'SearchIndex', name) ?? UNDECLARED },
    name,
    context.now,
  );
  const wish = wishOf(spec, known.declaration.settings);
  const { current, ...serving } = withCurrent(known, name, wish, context);
  const mapped = [...new Set([...serving.declaration.mapped, ...partsOfMapping(spec.mappings)])];
  const { state: changed, misfit } = changeInPlace(serving.state, current, wish, context);

  let draft: Draft = { state: changed, declaration: { ...serving.declaration, mapped } };
  // This throws if no index could fit the spec, which is then refused whole.
  if (misfit) sampleIndex([successorOf(current, wish, mapped)], context.now, name);
  draft =
    misfit && spec.updateStrategy === 'Reindex'
      ? withNext(draft, name, current, wish, context)
      : withoutNext(draft, context.now);
  draft = withoutExpired(draft, parseDuration(spec.keepPreviousGeneration, 'keepPreviousGeneration'), context.now);
  const settings = declaredKeys(
    wish,
    [current.name, draft.declaration.next].flatMap((index) => draft.state.indices.get(index ?? '') ?? []),
  );
  return { state: declare(draft.state, name, { ...draft.declaration, settings }), result: misfit };
}

/** The index that a name stands for: a SearchIndex's serving generation, or else the name itself. */
export function servingIndex(state: ClusterState, name: string): string {
  const declaration = declarationOf(state, 'SearchIndex', name);
  return (declaration && followCutover({ state, declaration }, name, 0).declaration.current) ?? name;
}

/** The SearchIndex that an index is the serving generation of, if any. */
export function ownerOfIndex(state: ClusterState, index: string): string | undefined {
  return state.declarations
    .keys()
    .find((name) => declarationOf(state, 'SearchIndex', name) && servingIndex(state, name) === index);
}

/** If the index is a generation under construction, it goes, and its SearchIndex starts on another. */
export function withoutUnfinished(state: ClusterState, { uuid }: PlannedIndex, now: number): ClusterState {
  for (const name of state.declarations.keys()) {
    const declaration = declarationOf(state, 'SearchIndex', name);
    if (!declaration || state.indices.get(declaration.next ?? '')?.uuid !== uuid) continue;
    const left = withoutNext({ state, declaration }, now);
    return declare(left.state, name, left.declaration);
  }
  return state;
}

/** Every generation that still exists. */
export function generationsOf(state: ClusterState, { current, next, retired }: IndexDeclaration): IndexMetadata[] {
  const kept = retired.filter(({ index, uuid }) => state.indices.get(index)?.uuid === uuid).map(({ index }) => index);
  return [current, next, ...kept].flatMap((index) => state.indices.get(index ?? '') ?? []);
}

/** A job moves the alias, and the declaration learns of it here. */
function followCutover({ state, declaration }: Draft, name: string, now: number): Draft {
  const { next, retired } = declaration;
  const before = state.indices.get(declaration.current ?? '');
  // A live reindex made through REST is followed too: going back would lose the writes made since.
  const candidates = [next, before?.aliases.has(name) ? undefined : before?.lastCutover?.to];
  const current = candidates.find((index) => state.indices.get(index ?? '')?.aliases.has(name));
  if (current === undefined) return { state, declaration };
  const replaced = before ? [{ index: before.name, uuid: before.uuid, at: now }] : [];
  return {
    state,
    declaration: {
      ...declaration,
      current,
      next: current === next ? undefined : next,
      mapped: [],
      retired: [...retired, ...replaced],
    },
  };
}

/** Finds, adopts or creates the serving generation, and points the alias at it alone. */
function withCurrent(
  draft: Draft,
  name: string,
  wish: Wish,
  context: CommandContext,
): Draft & { current: IndexMetadata } {
  const { state, declaration } = draft;
  const current = state.indices.get(declaration.current ?? '') ?? adoptable(state, name);
  if (current) {
    const named =
      current.name === name
        ? state
        : pointAlias(state, name, new Map([[current.name, { isWriteIndex: true }]]), context);
    return { state: named, declaration: { ...declaration, current: current.name }, current };
  }
  const { index, generation } = nextGeneration(draft, name);
  const definition = { settings: wish.settings, mappings: wish.mappings, aliases: new Map() };
  const created = createIndex(state, { name: index, definition }, context).state;
  return withCurrent(
    { state: created, declaration: { ...declaration, current: index, generation } },
    name,
    wish,
    context,
  );
}

/** A plain index of the name, or the one index behind a plain alias of it. */
function adoptable(state: ClusterState, name: string): IndexMetadata | undefined {
  if (state.dataStreams.has(name))
    throw new Blocked('NameTaken', `[${name}] is a data stream, and the spec has no lifecycle`);
  const members = aliasesOf(state).get(name);
  if (!members) return state.indices.get(name);
  const [{ holder, metadata }] = members;
  const isPlain = (metadata.filter ?? metadata.indexRouting ?? metadata.searchRouting) === undefined;
  const isTaken = ownerOfIndex(state, holder.name) !== undefined;
  if (members.length === 1 && isPlain && !isTaken && !isDataStream(holder)) return holder;
  throw new Blocked(
    'NameTaken',
    `[${name}] is an alias, and can be adopted only if it stands for the whole of one index that has no other owner`,
  );
}

/** Keeps the generation under construction if it can still be made to fit, and otherwise starts another. */
function withNext(draft: Draft, name: string, current: IndexMetadata, wish: Wish, context: CommandContext): Draft {
  const building = draft.state.indices.get(draft.declaration.next ?? '');
  if (building) {
    const { state, misfit } = changeInPlace(draft.state, building, whileBuilding(wish), context);
    if (!misfit) return { ...draft, state };
  }
  const { state, declaration } = withoutNext(draft, context.now);
  const { index, generation } = nextGeneration(draft, name);
  const definition = successorOf(state.indices.get(current.name) ?? current, wish, declaration.mapped);
  return {
    state: createIndex(state, { name: index, definition }, context).state,
    declaration: { ...declaration, next: index, generation },
  };
}

/** The job that fills it ends in the same commit, and so does its fence. */
function withoutNext({ state, declaration }: Draft, now: number): Draft {
  const building = state.indices.get(declaration.next ?? '');
  const jobs = state.reindexJobs
    .values()
    .filter(({ isDedicated, plan }) => isDedicated && plan.dest.uuid === building?.uuid);
  return {
    state: building ? removeIndex(jobs.reduce(deleteReindex, state), building, now) : state,
    declaration: { ...declaration, next: undefined },
  };
}

/** A replaced generation that someone has since given an alias is in use, and stays. */
function withoutExpired({ state, declaration }: Draft, keepMillis: number, now: number): Draft {
  let next = state;
  const retired = declaration.retired.filter(({ index: name, uuid, at }) => {
    const index = state.indices.get(name);
    if (index?.uuid !== uuid || name === declaration.current) return false;
    if (now < at + keepMillis || index.aliases.size > 0) return true;
    next = removeIndex(next, index, now);
    return false;
  });
  return { state: next, declaration: { ...declaration, retired } };
}

function nextGeneration({ state, declaration }: Draft, name: string): { index: string; generation: number } {
  const suffix = declaration.current?.startsWith(`${name}-`) ? declaration.current.slice(name.length + 1) : '';
  for (
    let generation = Math.max(declaration.generation, /^\d{6}$/.test(suffix) ? Number(suffix) : 0) + 1;
    ;
    generation++
  ) {
    const index = `${name}-${String(generation).padStart(6, '0')}`;
    if (!kindOfName(state, index)) return { index, generation };
  }
}
