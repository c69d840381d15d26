import { ObjectReader } from '../../../engine/base/object-reader.ts';
import type { CommandContext } from '../../../engine/cluster/command.ts';
import { readAlias } from '../../../engine/cluster/metadata/definition-json.ts';
import { holderNamed, kindOfName } from '../../../engine/cluster/metadata/lookup.ts';
import { type AliasMetadata, type ClusterState, withoutEntry } from '../../../engine/cluster/state.ts';
import type { AliasTarget } from '../../api/index-alias.ts';
import { Blocked } from '../conditions.ts';
import { declarationOf, declare } from '../declarations.ts';
import { servingIndex } from '../index/generations.ts';
import { followCutovers, targetsAfter } from './cutovers.ts';
import { pointAlias } from './point-alias.ts';

export function convergeAlias(
  state: ClusterState,
  name: string,
  targets: readonly AliasTarget[],
  context: CommandContext,
): ClusterState {
  if (holderNamed(state, name))
    throw new Blocked('NameTaken', `the name [${name}] belongs to an existing ${kindOfName(state, name)}`);
  const named = targets.map(({ index }) => index).sort();
  const known = followCutovers(state, name);
  const moves = known.moves.filter(({ target }) => named.includes(target));
  const inForce = targetsAfter(moves, targets);
  const pointers = new Map(inForce.map((target) => [holderOf(state, target.index), metadataOf(target)]));
  if (pointers.size < inForce.length) throw new Blocked('Refused', 'two of the targets are the same index');
  const declaration = { ...known, targets: named, moves };
  return declare(pointAlias(state, name, pointers, context), name, declaration);
}

export function withoutAlias(state: ClusterState, name: string, context: CommandContext): ClusterState {
  if (!declarationOf(state, 'IndexAlias', name)) return state;
  return withoutEntry(pointAlias(state, name, new Map(), context), 'declarations', name);
}

function holderOf(state: ClusterState, target: string): string {
  const index = servingIndex(state, target);
  if (holderNamed(state, index)) return index;
  if (kindOfName(state, index))
    throw new Blocked('Refused', `[${target}] is an alias, and an alias cannot point to another`);
  throw new Blocked('WaitingForIndex', `there is no SearchIndex, index or data stream [${target}] yet`, {
    passing: true,
  });
}

function metadataOf({ index, filter, routing, isWriteIndex }: AliasTarget): AliasMetadata {
  return readAlias(
    new ObjectReader({ filter, routing, is_write_index: isWriteIndex }, index, 'x_content_parse_exception'),
  );
}
