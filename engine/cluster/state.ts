import type { ErrorRecord } from '../base/errors.ts';
import type { JsonObject } from '../base/json.ts';
import type { Settings } from '../base/setting.ts';
import type {
  ComponentTemplate,
  DataStream,
  IndexHistory,
  IndexTemplate,
  LegacyTemplate,
  StoredPipeline,
  StoredPolicy,
  StoredScript,
  TrainedModel,
} from './metadata/entries.ts';
import type { Cutover, ReindexJob } from './reindex/job.ts';
import type { IndexRouting } from './routing.ts';
import type { ApiKey } from './security/api-keys.ts';
import type { Viewer } from './security/viewer.ts';
import type { RestoreSource, SnapshotJob, StoredRepository, StoredSnapshotPolicy } from './snapshots/entries.ts';

/** The newest version of the wire and file formats that this build can read and write. */
export const FORMAT_VERSION = 1;

export const TIERS = ['data_content', 'data_hot', 'data_warm', 'data_cold', 'data_frozen'] as const;
export type Tier = (typeof TIERS)[number];

export interface ClusterNode {
  /** Stamped on the data directory: it survives a restart, and not a wipe. */
  readonly id: string;
  /** New at each start of the process. */
  readonly incarnation: string;
  readonly name: string;
  /** `host:port` of the transport. */
  readonly address: string;
  readonly httpAddress: string;
  readonly processId: number;
  readonly attributes: { readonly [name: string]: string };
  /** A node with none holds no shards. */
  readonly tiers: readonly Tier[];
  /** The newest that it supports. */
  readonly formatVersion: number;
}

export interface AliasMetadata {
  readonly filter?: JsonObject;
  readonly indexRouting?: string;
  readonly searchRouting?: string;
  readonly isWriteIndex?: boolean;
  readonly isHidden?: boolean;
}

export interface ShardMetadata {
  /** Rises at every start of a primary; 0 until the first. */
  readonly primaryTerm: number;
  /** The ids of the copies on disk that hold every acknowledged write. Empty only until the first primary starts. */
  readonly inSync: readonly string[];
}

export interface IndexMetadata extends IndexHistory {
  readonly name: string;
  readonly uuid: string;
  readonly state: 'open' | 'close';
  readonly settings: Settings;
  readonly settingsVersion: number;
  readonly mapping: JsonObject;
  readonly mappingVersion: number;
  readonly aliases: ReadonlyMap<string, AliasMetadata>;
  readonly routingShards: number;
  /** By shard number. */
  readonly shards: readonly ShardMetadata[];
  /** Its `read_only_allow_delete` block was set because of a full disk, and so lifts by itself. */
  readonly flooded?: boolean;
  readonly restoreSource?: RestoreSource;
  /** The version of the state that last fenced it for a cutover, or rolled it over. Earlier requests resolve their names again. */
  readonly fencedIn?: number;
  readonly lastCutover?: Cutover;
}

export interface Tombstone {
  readonly index: string;
  readonly deletedAt: number;
  /** As the index had it. */
  readonly fencedIn?: number;
}

export type Answer = { readonly result: unknown } | { readonly error: ErrorRecord };

/** What became of a node's latest commands, so that one that is sent again, even to another master, applies once. */
export interface Receipts {
  readonly incarnation: string;
  readonly updatedAt: number;
  /** The node waits for no command numbered below this. */
  readonly floor: number;
  readonly answers: ReadonlyMap<number, Answer>;
}

/** The keyed parts of the state. A line here adds one; diffs and stores treat them all alike. Values are objects. */
const EMPTY_COLLECTIONS = {
  /** By node id. */
  nodes: collection<ClusterNode>(),
  /** By index name. */
  indices: collection<IndexMetadata>(),
  /** By index name. The allocator keeps it in step with `indices`, in the same commit. */
  routing: collection<IndexRouting>(),
  /** By index uuid, oldest first. */
  tombstones: collection<Tombstone>(),
  /** By node id. */
  receipts: collection<Receipts>(),
  dataStreams: collection<DataStream>(),
  indexTemplates: collection<IndexTemplate>(),
  componentTemplates: collection<ComponentTemplate>(),
  legacyTemplates: collection<LegacyTemplate>(),
  policies: collection<StoredPolicy>(),
  scripts: collection<StoredScript>(),
  pipelines: collection<StoredPipeline>(),
  trainedModels: collection<TrainedModel>(),
  /** By the name that it owns: what the operator remembers of a resource. The engine only carries these. */
  declarations: collection<{ readonly kind: string }>(),
  /** By key id. */
  apiKeys: collection<ApiKey>(),
  /** By job id. */
  reindexJobs: collection<ReindexJob>(),
  repositories: collection<StoredRepository>(),
  /** By job id: the snapshots and deletions that are under way, or wait their turn. */
  snapshotJobs: collection<SnapshotJob>(),
  snapshotPolicies: collection<StoredSnapshotPolicy>(),
};

export type Collections = Readonly<typeof EMPTY_COLLECTIONS>;
export type CollectionName = keyof Collections;
export type EntryOf<Name extends CollectionName> = Collections[Name] extends ReadonlyMap<string, infer T> ? T : never;

export const COLLECTION_NAMES = Object.keys(EMPTY_COLLECTIONS) as CollectionName[];

export interface StateHeader {
  readonly clusterId: string;
  readonly clusterName: string;
  /** Rises each time that a master takes over. */
  readonly epoch: number;
  /** Rises with every commit, across epochs. */
  readonly version: number;
  /** What everyone writes. It rises only once every node supports the next one. */
  readonly formatVersion: number;
  readonly persistentSettings: Settings;
  readonly transientSettings: Settings;
  /** The `cluster.remote.*.credentials` settings. */
  readonly remoteCredentials?: Settings;
}

/** Immutable. Whatever a commit leaves alone keeps its identity, on the nodes too, so `===` detects a change. */
export interface ClusterState extends StateHeader, Collections {
  /** Only on the copy that a request with an API key works on; it is never committed. */
  readonly viewer?: Viewer;
}

const TOMBSTONES_KEPT = 500;

function collection<T extends object>(): ReadonlyMap<string, T> {
  return new Map();
}

export function emptyState(clusterName: string, clusterId: string): ClusterState {
  return {
    clusterId,
    clusterName,
    epoch: 0,
    version: 0,
    formatVersion: FORMAT_VERSION,
    persistentSettings: {},
    transientSettings: {},
    ...EMPTY_COLLECTIONS,
  };
}

/** The version that a command's changes will be committed in. */
export function nextVersion({ version }: ClusterState): number {
  return version + 1;
}

export function withEntry<Name extends CollectionName>(
  state: ClusterState,
  name: Name,
  key: string,
  value: EntryOf<Name>,
): ClusterState {
  if (state[name].get(key) === value) return state;
  return { ...state, [name]: new Map<string, unknown>(state[name]).set(key, value) };
}

export function withoutEntry(state: ClusterState, name: CollectionName, key: string): ClusterState {
  if (!state[name].has(key)) return state;
  const entries = new Map<string, unknown>(state[name]);
  entries.delete(key);
  return { ...state, [name]: entries };
}

export function withIndex(state: ClusterState, index: IndexMetadata): ClusterState {
  return withEntry(state, 'indices', index.name, index);
}

/** Leaves a tombstone, which is what lets a node delete the index's files. */
export function withoutIndex(state: ClusterState, { name, uuid, fencedIn }: IndexMetadata, now: number): ClusterState {
  const tombstones = new Map([...state.tombstones].slice(1 - TOMBSTONES_KEPT));
  tombstones.set(uuid, { index: name, deletedAt: now, fencedIn });
  return { ...withoutEntry(withoutEntry(state, 'indices', name), 'routing', name), tombstones };
}

/** The `shards` of a new index. */
export function unstartedShards(count: number): ShardMetadata[] {
  return Array.from({ length: count }, () => ({ primaryTerm: 0, inSync: [] }));
}

const merged = new WeakMap<Settings, { readonly persistent: Settings; readonly settings: Settings }>();

/** The cluster settings in force: transient over persistent. The same object for as long as neither changes. */
export function settingsOf({ persistentSettings: persistent, transientSettings: transient }: StateHeader): Settings {
  const known = merged.get(transient);
  if (known?.persistent === persistent) return known.settings;
  const settings = { ...persistent, ...transient };
  merged.set(transient, { persistent, settings });
  return settings;
}
