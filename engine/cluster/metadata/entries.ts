import type { JsonObject } from '../../base/json.ts';
import type { AliasMetadata } from '../state.ts';
import type { SettingChanges } from './settings-json.ts';

/** What a request or a template says about an index. */
export interface IndexDefinition {
  readonly settings: SettingChanges;
  readonly mappings?: JsonObject;
  readonly aliases: ReadonlyMap<string, AliasMetadata>;
}

export interface LegacyTemplate {
  readonly patterns: readonly string[];
  readonly order: number;
  readonly version?: number;
  readonly definition: IndexDefinition;
}

export interface ComponentTemplate {
  readonly definition: IndexDefinition;
  readonly version?: number;
  readonly meta?: JsonObject;
  readonly deprecated?: boolean;
}

export interface DataStreamOptions {
  readonly hidden: boolean;
  readonly allowCustomRouting: boolean;
}

export interface IndexTemplate extends Partial<ComponentTemplate> {
  readonly patterns: readonly string[];
  readonly composedOf: readonly string[];
  readonly optionalComponents?: readonly string[];
  readonly priority?: number;
  readonly allowAutoCreate?: boolean;
  /** Present if a matching name becomes a data stream. */
  readonly dataStream?: DataStreamOptions;
}

export interface DataStream extends DataStreamOptions {
  readonly name: string;
  readonly generation: number;
  /** Oldest first, and never empty: the last takes the writes. */
  readonly indices: readonly string[];
  readonly aliases: ReadonlyMap<string, AliasMetadata>;
  readonly meta?: JsonObject;
}

export interface StoredPolicy {
  readonly version: number;
  readonly modifiedAt: number;
  /** As it was given, once `parsePolicy` has accepted it. */
  readonly policy: JsonObject;
}

export interface StoredScript {
  readonly lang: string;
  readonly source: string;
}

export interface StoredPipeline {
  /** JSON text, in which `2` and `2.0` stay apart. */
  readonly text: string;
  readonly version?: number;
}

export interface TrainedModel {
  /** JSON text of what only describes it, such as its tags. */
  readonly labels: string;
  /** JSON text of the feature extractors. */
  readonly inferenceConfig: string;
  /** JSON, gzipped, in base64. */
  readonly definition: string;
  readonly createdAt: number;
}

export interface Rollover {
  /** The alias or data stream that moved on. */
  readonly target: string;
  readonly at: number;
  readonly metConditions: JsonObject;
}

/** The index whose documents a shrunken, split or cloned index starts with. */
export interface ResizeSource {
  readonly name: string;
  readonly uuid: string;
  readonly shards: number;
}

/** Where an index stands in its lifecycle policy. */
export interface LifecycleProgress {
  readonly phase: string;
  /** The action under way, or `complete`. */
  readonly action: string;
  readonly phaseSince: number;
  readonly actionSince: number;
  /** Why the action failed when it was last tried. */
  readonly failure?: { readonly type: string; readonly reason: string };
}

/** What has happened to an index since it was made, or where it came from. */
export interface IndexHistory {
  readonly rollovers?: readonly Rollover[];
  readonly resizeSource?: ResizeSource;
  readonly lifecycle?: LifecycleProgress;
}
