// What `GET /_sherd/overview` answers. The console and `sherd status` both draw it, so this file imports nothing.

export type Overview = {
  readonly cluster_name: string;
  readonly health: string;
  readonly has_master: boolean;
  readonly nodes: readonly OverviewNode[];
  readonly indices: readonly OverviewIndex[];
  readonly copies: readonly OverviewCopy[];
  readonly reindexes: readonly OverviewReindex[];
};

/** The figures are absent if the node did not answer. */
export type OverviewNode = {
  readonly id: string;
  readonly name: string;
  readonly resident_bytes?: number;
  readonly disk_total_bytes?: number;
  readonly disk_available_bytes?: number;
};

export type OverviewIndex = {
  readonly name: string;
  readonly health: string;
  readonly state: string;
  readonly shards: number;
  readonly docs: number;
  /** Of the primaries. */
  readonly bytes: number;
  readonly aliases: readonly string[];
};

export type OverviewCopy = {
  readonly index: string;
  readonly shard: number;
  readonly primary: boolean;
  readonly state: 'unassigned' | 'initializing' | 'started' | 'relocating';
  /** These three are node ids. */
  readonly node?: string;
  readonly moving_to?: string;
  readonly moving_from?: string;
  /** While it is built from another copy's files. */
  readonly percent_copied?: number;
  readonly unassigned_because?: string;
};

export type OverviewReindex = {
  readonly id: string;
  readonly description: string;
  readonly phase: string;
  readonly done: number;
  readonly total: number;
  readonly lag?: number;
  readonly problem?: string;
};

/** The part of `GET /_sherd/advice` that is shown. */
export type Advice = { readonly findings: readonly AdviceFinding[] };

export type AdviceFinding = {
  readonly index?: string;
  readonly node?: string;
  readonly message: string;
  readonly remedy: unknown;
};
