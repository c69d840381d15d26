import { isDeepStrictEqual } from 'node:util';
import { illegalArgument, indexNotFound } from '../../base/errors.ts';
import { checkAliases, checkAliasFilter } from '../metadata/alias-rules.ts';
import { checkBlocks } from '../metadata/blocks.ts';
import { removeIndex } from '../metadata/index-commands.ts';
import { hidden, movedTo } from '../metadata/settings.ts';
import { filterSettings } from '../metadata/settings-json.ts';
import { type ClusterState, type IndexMetadata, nextVersion, withIndex } from '../state.ts';
import type { PlannedIndex, ReindexJob, ReindexPlan } from './job.ts';
import { membersOf, movedAlias } from './plan.ts';

/** More failovers than the source will see while it is copied. */
const TERM_HEADROOM = 1000;

export function plannedIndex(state: ClusterState, { index: name, uuid }: PlannedIndex): IndexMetadata {
  const index = state.indices.get(name);
  if (index?.uuid === uuid) return index;
  throw indexNotFound(name);
}

/**
 * Puts the destination's terms above the source's, so that an `if_seq_no` from the source fits no copy by chance. A copy
 * keeps the term that wrote it, so this is done before the first one, with room to spare; the swap only makes sure.
 */
export function withTermsLifted(state: ClusterState, plan: ReindexPlan): ClusterState {
  const terms = plan.sources.flatMap((source) => plannedIndex(state, source).shards.map((shard) => shard.primaryTerm));
  const highest = terms.reduce((left, right) => Math.max(left, right));
  const dest = plannedIndex(state, plan.dest);
  const lifted = highest + TERM_HEADROOM;
  if (dest.shards.every(({ primaryTerm }) => primaryTerm > highest + TERM_HEADROOM / 2)) return state;
  const shards = dest.shards.map((shard) => ({ ...shard, primaryTerm: Math.max(shard.primaryTerm, lifted) }));
  return withIndex(state, { ...dest, shards });
}

/** Moves the job's aliases to its destination, or throws. */
export function withAliasesSwapped(state: ClusterState, { definition, plan }: ReindexJob, now: number): ClusterState {
  const { alias, allAliases } = definition;
  if (!allAliases && !isDeepStrictEqual(membersOf(state, alias), plan.aliasMembers)) {
    throw illegalArgument(`alias [${alias}] was changed while its documents were copied, and is left as it is`);
  }
  const sources = plan.sources.map((source) => plannedIndex(state, source));
  const names = new Set(allAliases ? sources.flatMap(({ aliases }) => [...aliases.keys()]) : []);
  if (alias !== undefined) names.add(alias);

  let next = withTermsLifted(state, plan);
  const dest = plannedIndex(next, plan.dest);
  for (const index of [...sources, dest]) checkBlocks(state, index, 'metadata_write');
  const aliases = new Map(dest.aliases);
  for (const name of names) {
    const members = sources.flatMap((source) => source.aliases.get(name) ?? []);
    const moved = members.length > 0 ? movedAlias(name, members, definition) : {};
    if (moved.filter) checkAliasFilter(dest, name, moved.filter, now);
    aliases.set(name, moved);
  }
  const settings = filterSettings(dest.settings, (key) => key !== movedTo.key && !(allAliases && key === hidden.key));
  next = withIndex(next, { ...dest, aliases, settings, settingsVersion: dest.settingsVersion + 1 });

  const lastCutover = { swappedIn: nextVersion(state), to: dest.name, keptRouting: definition.keepsRouting };
  for (const [at, source] of sources.entries()) {
    const left = { ...source, lastCutover };
    const successor = plan.sources[at].filter ? undefined : dest.name;
    next = source.name === alias ? removeIndex(next, left, now) : withIndex(next, leftBehind(left, names, successor));
  }
  checkAliases(next, names);
  return next;
}

/** Only an index that has moved whole has a `successor`. */
function leftBehind(source: IndexMetadata, moved: ReadonlySet<string>, successor: string | undefined): IndexMetadata {
  const { settings, settingsVersion } = source;
  return {
    ...source,
    aliases: new Map(source.aliases.entries().filter(([name]) => !moved.has(name))),
    ...(successor && { settings: { ...settings, [movedTo.key]: successor }, settingsVersion: settingsVersion + 1 }),
  };
}
