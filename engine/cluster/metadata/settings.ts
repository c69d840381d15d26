import { illegalArgument } from '../../base/errors.ts';
import { asBoolean } from '../../base/object-reader.ts';
import {
  booleanSetting,
  durationSetting,
  integerSetting,
  listSetting,
  type Setting,
  setting,
  splitList,
} from '../../base/setting.ts';

const TIMESTAMP = { min: -1, max: Number.MAX_SAFE_INTEGER };
const text = (value: string): string => value;

export type ActiveShardCount = number | 'all';

export function parseActiveShardCount(value: string): ActiveShardCount {
  if (value === 'all') return value;
  if (/^\d+$/.test(value)) return Number(value);
  throw illegalArgument(`cannot parse ActiveShardCount[${value}]`);
}

/** Either a plain yes or no, or patterns of which the first that matches decides. */
function parseAutoCreate(value: string, key: string): boolean | { pattern: string; allows: boolean }[] {
  return (
    asBoolean(value) ??
    splitList(value).map((rule) => {
      const pattern = rule.replace(/^[+-]/, '');
      if (pattern !== '') return { pattern, allows: !rule.startsWith('-') };
      throw illegalArgument(`Can't parse [${value}] for setting [${key}] must contain an index name after [${rule}]`);
    })
  );
}

export const numberOfShards = integerSetting('index.number_of_shards', 1, 'final', { min: 1, max: 1024 });
export const numberOfRoutingShards = integerSetting('index.number_of_routing_shards', 1, 'final', { min: 1 });
export const routingPartitionSize = integerSetting('index.routing_partition_size', 1, 'final', { min: 1 });
export const rangeField = setting('index.routing.range.field', '', 'final', text);
export const rangeBounds = listSetting('index.routing.range.bounds', [], 'final');
export const hidden = booleanSetting('index.hidden', false, 'dynamic');
export const readOnlyBlock = booleanSetting('index.blocks.read_only', false, 'dynamic');
export const readBlock = booleanSetting('index.blocks.read', false, 'dynamic');
export const writeBlock = booleanSetting('index.blocks.write', false, 'dynamic');
export const metadataBlock = booleanSetting('index.blocks.metadata', false, 'dynamic');
export const creationDate = integerSetting('index.creation_date', -1, 'final', TIMESTAMP);
export const waitForActiveShards = setting('index.write.wait_for_active_shards', '1', 'dynamic', parseActiveShardCount);
export const lifecycleName = setting('index.lifecycle.name', '', 'dynamic', text);
export const rolloverAlias = setting('index.lifecycle.rollover_alias', '', 'dynamic', text);
export const originationDate = integerSetting('index.lifecycle.origination_date', -1, 'dynamic', TIMESTAMP);
export const indexingComplete = booleanSetting('index.lifecycle.indexing_complete', false, 'dynamic');
/** Set by a cutover on an index that it moved whole, which then refuses writes and names this one. */
export const movedTo = setting('index.cutover.moved_to', '', 'dynamic', text);
/** Notes that are kept with an index, and mean nothing to it. */
const indexNotes = setting('index.metadata.*', '', 'dynamic', text);

export const indexSettings: readonly Setting<unknown>[] = [
  numberOfShards,
  numberOfRoutingShards,
  routingPartitionSize,
  rangeField,
  rangeBounds,
  hidden,
  readOnlyBlock,
  readBlock,
  writeBlock,
  metadataBlock,
  creationDate,
  waitForActiveShards,
  lifecycleName,
  rolloverAlias,
  originationDate,
  indexingComplete,
  movedTo,
  indexNotes,
];

/** The name as it was asked for, date math and all. Rollover counts on from it. */
export const PROVIDED_NAME = 'index.provided_name';

/** Sherd writes these when it makes an index; nobody else may. */
export const PRIVATE_INDEX_SETTINGS = [PROVIDED_NAME, 'index.uuid', 'index.version.created'];

export const autoCreateIndex = setting('action.auto_create_index', 'true', 'dynamic', parseAutoCreate);
export const destructiveRequiresName = booleanSetting('action.destructive_requires_name', true, 'dynamic');
export const clusterReadOnly = booleanSetting('cluster.blocks.read_only', false, 'dynamic');
export const clusterReadOnlyAllowDelete = booleanSetting('cluster.blocks.read_only_allow_delete', false, 'dynamic');
export const lifecyclePollInterval = durationSetting('indices.lifecycle.poll_interval', '10m', 'dynamic');
/** What `_ilm/start` and `_ilm/stop` set. */
export const lifecycleStopped = booleanSetting('indices.lifecycle.stopped', false, 'dynamic');
export const rolloverNeedsDocuments = booleanSetting(
  'indices.lifecycle.rollover.only_if_has_documents',
  true,
  'dynamic',
);
export const maxScriptBytes = integerSetting('script.max_size_in_bytes', 65_535, 'dynamic');
/** Notes that users keep in the cluster. */
const userMetadata = setting('cluster.metadata.*', '', 'dynamic', text);

export const clusterSettings: readonly Setting<unknown>[] = [
  autoCreateIndex,
  destructiveRequiresName,
  clusterReadOnly,
  clusterReadOnlyAllowDelete,
  lifecyclePollInterval,
  lifecycleStopped,
  rolloverNeedsDocuments,
  maxScriptBytes,
  userMetadata,
];
