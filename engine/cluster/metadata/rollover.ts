import { illegalArgument } from '../../base/errors.ts';
import { ownValue } from '../../base/json.ts';
import type { CommandContext, Outcome } from '../command.ts';
import { type ClusterState, type IndexMetadata, nextVersion, settingsOf, withIndex } from '../state.ts';
import { checkBlocks } from './blocks.ts';
import { addIndex, createIndex } from './create-index.ts';
import { buildBackingIndex, withStream } from './data-streams.ts';
import { isDateMathName } from './date-math-name.ts';
import type { DataStream, IndexDefinition } from './entries.ts';
import { type AliasHolder, aliasesOf, isDataStream, writeIndexOf, writeMember } from './lookup.ts';
import { type IndexSize, judgeRollover, NO_SIZE, type RolloverCondition, type Verdict } from './rollover-conditions.ts';
import { creationDate, PROVIDED_NAME, rolloverNeedsDocuments } from './settings.ts';
import { noWriteIndex } from './targets.ts';

export interface RolloverRequest {
  /** An alias or a data stream. */
  readonly target: string;
  readonly newIndex?: string;
  readonly definition: IndexDefinition;
  readonly conditions: readonly RolloverCondition[];
  /** The write index as the sender found it. If another has taken its place since, that one counts as empty. */
  readonly measured?: { readonly uuid: string; readonly size: IndexSize };
  readonly dryRun?: boolean;
}

export interface RolloverResult {
  readonly oldIndex: string;
  readonly newIndex: string;
  readonly rolledOver: boolean;
  /** The names of the conditions that were met. */
  readonly met: readonly string[];
}

interface Rolled {
  readonly state: ClusterState;
  readonly newIndex: string;
}

export function rollover(
  state: ClusterState,
  request: RolloverRequest,
  context: CommandContext,
): Outcome<RolloverResult> {
  const { target, conditions, measured, dryRun } = request;
  const holder = rolloverHolder(state, target);
  const old = writeIndexOf(state, holder);
  checkBlocks(state, old, 'metadata_write');
  const size = measured?.uuid === old.uuid ? measured.size : NO_SIZE;
  const { rolls, met } = rolloverVerdict(state, old, conditions, size, context.now);
  // It is worked out even if it is not to be, so that a request that could never succeed says so at once.
  const rolled = isDataStream(holder)
    ? rollStream(state, holder, request, context)
    : rollAlias(state, holder, request, context);
  const result = {
    oldIndex: old.name,
    newIndex: rolled.newIndex,
    rolledOver: rolls && !dryRun,
    met: met.map(({ name }) => name),
  };
  if (!result.rolledOver) return { state, result };
  const name = isDataStream(holder) ? holder.name : target;
  const record = {
    target: name,
    at: context.now,
    metConditions: Object.fromEntries(met.map(({ name, text }) => [name, text])),
  };
  const rollovers = [...(old.rollovers ?? []).filter((earlier) => earlier.target !== name), record];
  // A policy may block the old index's writes in this very commit, so those on their way there are turned to the new.
  const retired = { ...(rolled.state.indices.get(old.name) ?? old), rollovers, fencedIn: nextVersion(state) };
  return { state: withIndex(rolled.state, retired), result };
}

/** The data stream or index that takes the target's writes. */
export function rolloverHolder(state: ClusterState, target: string): AliasHolder {
  const stream = state.dataStreams.get(target);
  if (stream) return stream;
  if (state.indices.has(target)) {
    throw illegalArgument('rollover target is a [concrete index] but one of [alias,data_stream] was expected');
  }
  const members = aliasesOf(state).get(target);
  if (!members) throw illegalArgument(`rollover target [${target}] does not exist`);
  const member = writeMember(members);
  if (!member) throw noWriteIndex(target);
  return member.holder;
}

export function rolloverVerdict(
  state: ClusterState,
  index: IndexMetadata,
  conditions: readonly RolloverCondition[],
  size: IndexSize,
  now: number,
): Verdict {
  return judgeRollover(
    conditions,
    now - creationDate.get(index.settings),
    size,
    !rolloverNeedsDocuments.get(settingsOf(state)),
  );
}

function rollStream(
  state: ClusterState,
  stream: DataStream,
  { newIndex, definition }: RolloverRequest,
  context: CommandContext,
): Rolled {
  if (newIndex !== undefined)
    throw illegalArgument('new index name may not be specified when rolling over a data stream');
  if (definition.mappings || definition.aliases.size > 0 || Object.keys(definition.settings).length > 0) {
    throw illegalArgument('aliases, mappings, and index settings may not be specified when rolling over a data stream');
  }
  const { index, generation } = buildBackingIndex(state, stream.name, stream.generation + 1, context);
  const next = withStream(addIndex(state, index), { ...stream, generation, indices: [...stream.indices, index.name] });
  return { state: next, newIndex: index.name };
}

/** An alias with a declared write index keeps the old one, for searches; any other moves. */
function rollAlias(
  state: ClusterState,
  old: IndexMetadata,
  { target, newIndex, definition }: RolloverRequest,
  context: CommandContext,
): Rolled {
  const metadata = old.aliases.get(target) ?? {};
  const aliases = new Map(old.aliases);
  if (metadata.isWriteIndex) aliases.set(target, { ...metadata, isWriteIndex: false });
  else aliases.delete(target);
  const created = createIndex(
    withIndex(state, { ...old, aliases }),
    {
      name: newIndex ?? nextName(old),
      definition: { ...definition, aliases: new Map(definition.aliases).set(target, metadata) },
    },
    context,
  );
  return { state: created.state, newIndex: created.result.index };
}

/** Counts on from the name as it was given, so that `<logs-{now/d}-1>` moves on in date too. */
function nextName({ name, settings }: IndexMetadata): string {
  const provided = String(ownValue(settings, PROVIDED_NAME) ?? name);
  const match = (isDateMathName(provided) ? /^(.*-)(\d+)(>)$/s : /^(.*-)(\d+)()$/s).exec(provided);
  if (!match) throw illegalArgument(`index name [${provided}] does not match pattern '^.*-\\d+$'`);
  return match[1] + String(BigInt(match[2]) + 1n).padStart(6, '0') + match[3];
}
