import type { ReindexJob as Run } from '../../../engine/cluster/reindex/job.ts';
import type { ClusterState } from '../../../engine/cluster/state.ts';
import type { AliasTarget } from '../../api/index-alias.ts';
import { type AliasDeclaration, declarationOf, declare, type Move } from '../declarations.ts';
import { ownerOfIndex, servingIndex } from '../index/generations.ts';

/** The alias's declaration, with the cutovers that it has yet to hear of. Those before it was declared do not count. */
export function followCutovers(state: ClusterState, name: string): AliasDeclaration {
  const runs = [...state.reindexJobs.values()]
    .filter((run) => hasMoved(run, name))
    .sort((left, right) => left.createdIn - right.createdIn);
  const followed = runs.map(markOf);
  const declaration = declarationOf(state, 'IndexAlias', name);
  if (!declaration) return { kind: 'IndexAlias', targets: [], moves: [], followed };
  const moves = runs
    .filter((run) => !declaration.followed.includes(markOf(run)))
    .reduce((earlier, run) => movesAfter(state, run, declaration.targets, earlier), declaration.moves);
  return { ...declaration, moves, followed };
}

export function withCutoversFollowed(state: ClusterState, name: string): ClusterState {
  return declarationOf(state, 'IndexAlias', name) ? declare(state, name, followCutovers(state, name)) : state;
}

/** Targets that were moved to one index become one, and give way to a target that names that index itself. */
export function targetsAfter(moves: readonly Move[], targets: readonly AliasTarget[]): AliasTarget[] {
  const byIndex = new Map<string, AliasTarget>();
  for (const target of targets) {
    const move = moves.find((candidate) => candidate.target === target.index);
    if (!move) byIndex.set(target.index, target);
    else if (!targets.some(({ index }) => index === move.to && !moves.some((other) => other.target === index)))
      byIndex.set(move.to, {
        index: move.to,
        filter: move.keepsFilter ? target.filter : undefined,
        routing: move.keepsRouting ? target.routing : undefined,
        isWriteIndex: byIndex.get(move.to)?.isWriteIndex || target.isWriteIndex,
      });
  }
  return [...byIndex.values()];
}

function hasMoved({ swappedAt, definition }: Run, alias: string): boolean {
  return swappedAt !== undefined && (definition.alias === alias || definition.allAliases);
}

/** An id can be used again. */
function markOf({ id, createdIn }: Run): string {
  return `${createdIn} ${id}`;
}

/** A target that names a SearchIndex follows it to its next generation by itself, and so is not moved. */
function movesAfter(state: ClusterState, run: Run, targets: readonly string[], earlier: readonly Move[]): Move[] {
  const { id: job, definition, plan } = run;
  const to = ownerOfIndex(state, plan.dest.index) ?? plan.dest.index;
  return targets.flatMap((target) => {
    const before = earlier.find((move) => move.target === target);
    const holder = servingIndex(state, before?.to ?? target);
    if (!plan.sources.some(({ index }) => index === holder)) return before ?? [];
    const keepsFilter = !definition.dropFilter && (before?.keepsFilter ?? true);
    const keepsRouting = definition.keepsRouting && (before?.keepsRouting ?? true);
    return { target, to, job, keepsFilter, keepsRouting };
  });
}
