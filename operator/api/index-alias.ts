import { z } from 'zod';
import { API_VERSION, CLUSTER_COLUMN, type Definition, type Resource, statusColumn } from './definition.ts';
import { clusterRef, commonStatus, deletionPolicy, freeForm, indexName, keyedBy, rules } from './fields.ts';

const target = z.strictObject({
  index: indexName.describe('A SearchIndex, which stands for its current generation, or a plain index or data stream.'),
  routing: z.string().min(1).optional().describe('The routing value of every read and write through the alias.'),
  filter: freeForm('A query that every search through the alias must also match.'),
  isWriteIndex: z
    .boolean()
    .optional()
    .describe('Whether writes go here. A sole index takes them unless this is false.'),
});

const spec = z.strictObject({
  clusterRef,
  targets: z
    .array(target)
    .min(1)
    .max(256)
    .meta({
      ...keyedBy('index'),
      ...rules([
        'self.filter(t, has(t.isWriteIndex) && t.isWriteIndex).size() <= 1',
        'only one target can be the write index',
      ]),
    })
    .describe('What the alias points to. An edit takes effect in one step, once all its targets exist.'),
  deletionPolicy: deletionPolicy.describe(
    'Whether the alias outlives this resource. No document is deleted either way.',
  ),
});

const status = z.object({
  ...commonStatus,
  phase: z.string().optional().describe('`Ready`, or the reason of the `Ready` condition when it is not.'),
  indices: z.array(z.string()).optional().describe('The indices and data streams that the alias points to.'),
  cutover: z
    .object({
      job: z.string().describe('The live reindex that moved it. That of a ReindexJob is named as its Kubernetes Job.'),
      index: z.string().describe('Where it points now.'),
    })
    .optional()
    .describe('A reindex has moved the alias. That stands for as long as the spec names the old targets.'),
});

export type AliasTarget = z.output<typeof target>;
export type AliasStatus = z.output<typeof status>;
export type IndexAlias = Resource<z.output<typeof spec>, AliasStatus>;

export const INDEX_ALIASES: Definition<IndexAlias> = {
  apiVersion: API_VERSION,
  kind: 'IndexAlias',
  plural: 'indexaliases',
  shortName: 'sal',
  description: "Another name for one or more indices, or for one tenant's part of them.",
  spec,
  status,
  conditions: { Ready: 'The alias points where the spec says, or where a reindex has moved it.' },
  columns: [CLUSTER_COLUMN, statusColumn('Indices', 'string'), statusColumn('Phase', 'string')],
};
