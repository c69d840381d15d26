import { z } from 'zod';
import { API_VERSION, CLUSTER_COLUMN, type Definition, type Resource, statusColumn } from './definition.ts';
import {
  byteSize,
  clusterRef,
  commonStatus,
  count,
  deletionPolicy,
  duration,
  figures,
  freeForm,
  health,
  maxPause,
  positive,
  requestsPerSecond,
  rules,
  total,
} from './fields.ts';

const after = duration.describe('How long after its rollover an index gets here.');

const lifecycle = z.strictObject({
  rollover: z
    .strictObject({
      maxPrimaryShardSize: byteSize.optional().describe('The size of its largest primary.'),
      maxSize: byteSize.optional().describe('The size of all its primaries.'),
      maxAge: duration.optional().describe('Its age. An empty index does not roll over.'),
      maxDocs: total.min(1).optional().describe('The number of its documents.'),
    })
    .meta({ minProperties: 1 })
    .default({ maxPrimaryShardSize: '50gb', maxAge: '30d' })
    .describe('A new index takes the writes once the current one reaches any of these.'),
  warm: z
    .strictObject({
      after,
      shrinkTo: positive.optional().describe('Shrinks it to this many shards, a factor of `shards`.'),
      forceMergeTo: positive.optional().describe('Merges each shard down to this many segments.'),
    })
    .optional()
    .describe('Moves an index to the warm nodes, if there are any.'),
  delete: z.strictObject({ after }).optional().describe('Deletes an index.'),
});

const spec = z
  .strictObject({
    clusterRef,
    shards: positive
      .max(1024)
      .optional()
      .describe(
        'Primary shards; editing it reshards online. Without it, a new index has 1 and any other keeps its own.',
      ),
    replicas: count.default(1).describe('Further copies of each shard.'),
    maxShardsPerNode: positive.optional().describe('No node holds more copies of this index.'),
    settings: freeForm('Index settings, as in the REST API. Those not named here are left alone.'),
    mappings: freeForm('The mapping, as in the REST API. Fields not named here are left alone.'),
    updateStrategy: z
      .enum(['Reindex', 'Manual'])
      .default('Reindex')
      .describe('For a change that cannot be made in place: build the next generation, or only report it.'),
    reindex: z
      .strictObject({ requestsPerSecond, maxPause })
      .prefault({})
      .describe('How the next generation is filled.'),
    keepPreviousGeneration: duration.default('1h').describe('How long a replaced generation is kept.'),
    lifecycle: lifecycle
      .optional()
      .describe('Makes it a data stream. What cannot be changed in place then applies from the next rollover.'),
    deletionPolicy: deletionPolicy.describe('Whether the documents outlive this resource.'),
  })
  .meta(rules(['has(self.lifecycle) == has(oldSelf.lifecycle)', 'lifecycle cannot be added or removed']));

const blockedCopy = z.object({
  index: z.string().describe('The index.'),
  shard: count.describe("The shard's number."),
  primary: z.boolean().describe('Whether the copy is the primary.'),
  rule: z.string().describe('The allocation rule that blocks it.'),
  message: z.string().describe("The rule's explanation."),
});

const status = z.object({
  ...commonStatus,
  phase: z.string().optional().describe('`Ready`, or the reason of the `Ready` condition when it is not.'),
  health,
  index: z.string().optional().describe('The index that takes the writes.'),
  shards: count.optional().describe('Its primary shards.'),
  ...figures,
  nextIndex: z.string().optional().describe('The generation that is being built, and the name of its ReindexJob.'),
  previousIndices: z.array(z.string()).optional().describe('Replaced generations that are still kept.'),
  blockedCopies: z.array(blockedCopy).optional().describe('The first ten copies that no node may take.'),
});

export type Lifecycle = z.output<typeof lifecycle>;
export type IndexSpec = z.output<typeof spec>;
export type IndexStatus = z.output<typeof status>;
export type SearchIndex = Resource<IndexSpec, IndexStatus>;

export const SEARCH_INDICES: Definition<SearchIndex> = {
  apiVersion: API_VERSION,
  kind: 'SearchIndex',
  plural: 'searchindices',
  shortName: 'six',
  description:
    'An index that can be changed while it serves: the alias `<name>` over a generation, `<name>-000001`. With `lifecycle`, a data stream.',
  spec,
  status,
  nameRule: ['size(self.metadata.name) <= 200', 'the name must have at most 200 characters'],
  conditions: {
    Ready: 'The index is as the spec says, and every primary is started.',
    Allocated: 'Every copy is started. If one cannot be placed, the message names the rule that blocks it.',
    WellSized: 'The sizing advice has no finding about this index.',
  },
  columns: [
    CLUSTER_COLUMN,
    statusColumn('Health', 'string'),
    statusColumn('Shards', 'integer'),
    statusColumn('Documents', 'integer'),
    statusColumn('Size', 'string'),
    statusColumn('Phase', 'string'),
    { ...statusColumn('Index', 'string'), priority: 1 },
  ],
};
