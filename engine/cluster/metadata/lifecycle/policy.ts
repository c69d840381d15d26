import { illegalArgument } from '../../../base/errors.ts';
import { type JsonObject, jsonEntries } from '../../../base/json.ts';
import { ObjectReader } from '../../../base/object-reader.ts';
import { parseBytes, parseDuration } from '../../../base/units.ts';
import { indexPriority, indexShardsPerNode, numberOfReplicas, tierPreference } from '../../settings.ts';
import { type RolloverCondition, readRolloverConditions } from '../rollover-conditions.ts';
import { indexCatalogue } from '../setting-catalogue.ts';
import { writeBlock } from '../settings.ts';
import { flattenSettings, type SettingChanges } from '../settings-json.ts';

export const PHASE_ORDER = ['hot', 'warm', 'cold', 'delete'] as const;

/** Within a phase, actions run in this order, however they were written. */
export const ACTION_ORDER = [
  'set_priority',
  'rollover',
  'readonly',
  'allocate',
  'migrate',
  'shrink',
  'forcemerge',
  'delete',
] as const;

type PhaseName = (typeof PHASE_ORDER)[number];
type ActionName = (typeof ACTION_ORDER)[number];

export type Action =
  | { readonly name: 'set_priority' | 'readonly' | 'allocate' | 'migrate'; readonly settings: SettingChanges }
  | { readonly name: 'rollover'; readonly conditions: readonly RolloverCondition[] }
  | ShrinkAction
  | { readonly name: 'forcemerge'; readonly maxSegments: number }
  | { readonly name: 'delete' };

export interface ShrinkAction {
  readonly name: 'shrink';
  readonly goal: { readonly shards: number } | { readonly maxShardBytes: number };
  readonly allowWrite: boolean;
}

export interface Phase {
  readonly name: PhaseName;
  readonly minAge: number;
  readonly actions: readonly Action[];
  /** As the API shows it. */
  readonly json: JsonObject;
}

const ALLOWED: Record<PhaseName, readonly ActionName[]> = {
  hot: ['set_priority', 'rollover', 'readonly', 'shrink', 'forcemerge'],
  warm: ['set_priority', 'readonly', 'allocate', 'migrate', 'shrink', 'forcemerge'],
  cold: ['set_priority', 'readonly', 'allocate', 'migrate'],
  delete: ['delete'],
};

/** Where a phase moves an index, unless it turns `migrate` off. A tier with no nodes is passed over. */
const TIERS_OF: Partial<Record<PhaseName, string>> = {
  warm: 'data_warm,data_hot',
  cold: 'data_cold,data_warm,data_hot',
};

const parsed = new WeakMap<JsonObject, readonly Phase[]>();

/** The phases of what stands under `policy` in a request, in order. */
export function parsePolicy(policy: JsonObject): readonly Phase[] {
  return parsed.getOrInsertComputed(policy, () => {
    const reader = new ObjectReader(policy, 'policy', 'x_content_parse_exception');
    reader.object('_meta');
    const byName = reader.child('phases') ?? reader.missing('phases');
    const phases = PHASE_ORDER.flatMap((name) => {
      const phase = byName.child(name);
      return phase ? [readPhase(name, phase)] : [];
    });
    byName.finish();
    reader.finish();
    const timed = phases.filter(({ minAge }) => minAge > 0);
    const early = timed.find(({ minAge }, at) => at > 0 && minAge < timed[at - 1].minAge);
    if (early) throw illegalArgument(`the [min_age] of phase [${early.name}] is less than that of a phase before it`);
    return phases;
  });
}

function readPhase(name: PhaseName, reader: ObjectReader): Phase {
  const minAge = reader.string('min_age') ?? '0ms';
  const given = reader.object('actions') ?? {};
  reader.finish();
  const refused = jsonEntries(given).find(([action]) => !ALLOWED[name].some((allowed) => allowed === action));
  if (refused)
    throw illegalArgument(
      `invalid action [${refused[0]}] defined in phase [${name}], which allows [${ALLOWED[name].join(', ')}]`,
    );
  const withDefaults: JsonObject = { migrate: TIERS_OF[name] && {}, ...given };
  const actions = ACTION_ORDER.filter((action) => withDefaults[action] !== undefined).map((action) => {
    const options = new ObjectReader(withDefaults[action], action, 'x_content_parse_exception');
    const read = readAction(action, options, name);
    options.finish();
    if ('settings' in read) indexCatalogue.validate(read.settings);
    return read;
  });
  const final = actions.find((action) => action.name !== 'set_priority' && action.name !== 'rollover');
  if (name === 'hot' && final && given.rollover === undefined) {
    throw illegalArgument(
      `the [${final.name}] action may not be used in the [hot] phase without an accompanying [rollover] action`,
    );
  }
  const milliseconds = parseDuration(minAge, 'min_age');
  if (milliseconds < 0) throw reader.error('[min_age] must not be negative');
  return { name, minAge: milliseconds, actions, json: { min_age: minAge, actions: given } };
}

function readAction(name: ActionName, reader: ObjectReader, phase: PhaseName): Action {
  switch (name) {
    case 'set_priority':
      return { name, settings: { [indexPriority.key]: reader.integer('priority')?.toString() ?? null } };
    case 'readonly':
      return { name, settings: { [writeBlock.key]: 'true' } };
    case 'allocate':
      return { name, settings: readAllocation(reader) };
    case 'migrate':
      return {
        name,
        settings: reader.boolean('enabled') === false ? {} : { [tierPreference.key]: TIERS_OF[phase] ?? null },
      };
    case 'rollover': {
      const conditions = readRolloverConditions(reader);
      if (conditions.length === 0) throw reader.error('needs at least one max_* condition');
      return { name, conditions };
    }
    case 'shrink':
      return { name, goal: readShrinkGoal(reader), allowWrite: reader.boolean('allow_write_after_shrink') ?? false };
    case 'forcemerge':
      return { name, maxSegments: readPositive(reader, 'max_num_segments') ?? reader.missing('max_num_segments') };
    case 'delete':
      // Clients send this by default. Sherd has no searchable snapshots, so both values mean the same.
      reader.boolean('delete_searchable_snapshot');
      return { name };
  }
}

function readAllocation(reader: ObjectReader): SettingChanges {
  const settings = flattenSettings({
    [numberOfReplicas.key]: reader.integer('number_of_replicas'),
    [indexShardsPerNode.key]: reader.integer('total_shards_per_node'),
    'index.routing.allocation': {
      include: reader.object('include'),
      exclude: reader.object('exclude'),
      require: reader.object('require'),
    },
  });
  if (Object.keys(settings).length === 0)
    throw reader.error('needs [number_of_replicas], [total_shards_per_node] or a filter');
  return settings;
}

function readShrinkGoal(reader: ObjectReader): ShrinkAction['goal'] {
  const shards = readPositive(reader, 'number_of_shards');
  const size = reader.string('max_primary_shard_size');
  if (shards !== undefined && size === undefined) return { shards };
  if (shards === undefined && size !== undefined) return { maxShardBytes: parseBytes(size, 'max_primary_shard_size') };
  throw reader.error('needs either [number_of_shards] or [max_primary_shard_size]');
}

function readPositive(reader: ObjectReader, key: string): number | undefined {
  const value = reader.integer(key);
  if (value !== undefined && value < 1) throw reader.error(`[${key}] must be greater than 0`);
  return value;
}
