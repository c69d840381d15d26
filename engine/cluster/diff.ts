import { type ClusterState, COLLECTION_NAMES, type CollectionName, emptyState } from './state.ts';

/** The fields of an object that changed, and those that went. */
interface Patch {
  readonly set: Readonly<Record<string, unknown>>;
  readonly unset: readonly string[];
}

interface CollectionDiff {
  readonly name: CollectionName;
  readonly removed: readonly string[];
  readonly changed: ReadonlyMap<string, Patch>;
}

/** Holds only changed fields of changed entries: a shard that starts does not send its index's mapping again. */
export interface StateDiff {
  /** The version that it applies to; 0 for a whole state. */
  readonly base: number;
  readonly header: Patch;
  readonly collections: readonly CollectionDiff[];
}

/** With no `before`, the diff holds the whole state. */
export function diffStates(before: ClusterState | undefined, after: ClusterState): StateDiff {
  const changed = COLLECTION_NAMES.filter((name) => before?.[name] !== after[name]);
  return {
    base: before?.version ?? 0,
    header: diffFields(before ? headerOf(before) : {}, headerOf(after)),
    collections: changed.map((name) => diffCollection(name, before?.[name] ?? new Map(), after[name])),
  };
}

export function applyDiff(before: ClusterState | undefined, { base, header, collections }: StateDiff): ClusterState {
  const start = base === 0 ? emptyState('', '') : before;
  if (start?.version !== base) throw new Error(`a diff from version [${base}] does not fit [${before?.version}]`);
  const state = patched(start, header);
  for (const { name, removed, changed } of collections) {
    const entries = new Map<string, object>(start[name]);
    for (const key of removed) entries.delete(key);
    for (const [key, patch] of changed) entries.set(key, patched(entries.get(key), patch));
    state[name] = entries;
  }
  return state as unknown as ClusterState;
}

/** A state less its collections. */
export function headerOf(state: ClusterState): object {
  return patched(state, { set: {}, unset: COLLECTION_NAMES });
}

function diffCollection(
  name: CollectionName,
  before: ReadonlyMap<string, object>,
  after: ReadonlyMap<string, object>,
): CollectionDiff {
  const changed = new Map<string, Patch>();
  let kept = 0;
  for (const [key, entry] of after) {
    const old = before.get(key);
    if (old) kept++;
    if (old !== entry) changed.set(key, diffFields(old ?? {}, entry));
  }
  return { name, changed, removed: kept === before.size ? [] : [...before.keys()].filter((key) => !after.has(key)) };
}

function diffFields(before: object, after: object): Patch {
  const old = new Map(Object.entries(before));
  const differs = ([field, value]: [string, unknown]): boolean => !old.has(field) || old.get(field) !== value;
  return {
    set: Object.fromEntries(Object.entries(after).filter(differs)),
    unset: [...old.keys()].filter((field) => !Object.hasOwn(after, field)),
  };
}

function patched(before: object | undefined, { set, unset }: Patch): Record<string, unknown> {
  const after: Record<string, unknown> = { ...before, ...set };
  for (const field of unset) delete after[field];
  return after;
}
