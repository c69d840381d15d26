import { z } from 'zod';
import { API_VERSION, CLUSTER_COLUMN, type Definition, type Resource, statusColumn } from './definition.ts';
import {
  clusterRef,
  commonStatus,
  freeForm,
  indexName,
  maxPause,
  requestsPerSecond,
  rules,
  time,
  total,
} from './fields.ts';

/** Written without CEL's optional values, whose comparison the API server finds too costly. */
function unchanged(field: string): string {
  return `(has(self.${field}) ? has(oldSelf.${field}) && self.${field} == oldSelf.${field} : !has(oldSelf.${field}))`;
}

const spec = z
  .strictObject({
    clusterRef,
    source: z
      .strictObject({
        index: indexName.describe('An index, a pattern or an alias, whose filter and routing then apply.'),
        query: freeForm('Only the documents that match are copied.'),
      })
      .describe('What to copy.'),
    dest: z
      .strictObject({
        index: indexName.describe(
          'A SearchIndex or a plain index, which must be empty. The job waits until it exists.',
        ),
        routing: z
          .enum(['Keep', 'Discard'])
          .default('Keep')
          .describe('Whether the documents, and the alias, keep their routing values.'),
      })
      .describe('Where to copy it.'),
    script: freeForm('A script that changes each document, as in the REST API: `source` and `params`.'),
    requestsPerSecond,
    cutover: z
      .strictObject({
        alias: indexName.describe('The alias to move.'),
        allAliases: z.boolean().default(false).describe('Whether every other alias of the source moves too.'),
        dropFilter: z.boolean().default(false).describe('Whether the alias loses its filter.'),
        cleanup: z
          .enum(['None', 'DeleteCopiedDocuments', 'DeleteSourceIndices'])
          .default('None')
          .describe('What to delete from the source after the alias has moved.'),
        maxPause,
      })
      .optional()
      .describe(
        'Moves an alias to the copy once that has caught up with the source. Without this, the job ends there.',
      ),
  })
  .meta(
    rules([
      ['source', 'dest', 'script', 'cutover'].map(unchanged).join(' && '),
      'only requestsPerSecond can be changed; delete the job and make another',
    ]),
  );

const status = z.object({
  ...commonStatus,
  phase: z
    .enum(['Pending', 'Copying', 'CatchingUp', 'CuttingOver', 'CleaningUp', 'Succeeded', 'Failed'])
    .optional()
    .describe('How far the job has come.'),
  total: total.optional().describe('The documents to copy.'),
  copied: total.optional().describe('The documents copied so far.'),
  rate: total.optional().describe('Documents a second.'),
  lag: total.optional().describe('The changes to the source that are yet to be copied.'),
  cleaned: total.optional().describe('The documents that the cleanup has deleted from the source.'),
  startTime: time.optional().describe('When the wait for its indices ended.'),
  cutoverTime: time.optional().describe('When the alias moved.'),
  completionTime: time.optional().describe('When it succeeded or failed.'),
});

export type JobSpec = z.output<typeof spec>;
export type JobStatus = z.output<typeof status>;
export type ReindexJob = Resource<JobSpec, JobStatus>;

export const REINDEX_JOBS: Definition<ReindexJob> = {
  apiVersion: API_VERSION,
  kind: 'ReindexJob',
  plural: 'reindexjobs',
  shortName: 'rij',
  description: 'Copies documents to another index while they are read and written. Deleting it cancels it.',
  spec,
  status,
  conditions: {
    Complete: 'The job has succeeded. Until then, the message says what it does or waits for.',
    Failed: 'The job has failed for good. If that was before the cutover, the source still serves, whole.',
  },
  columns: [
    CLUSTER_COLUMN,
    statusColumn('Phase', 'string'),
    statusColumn('Copied', 'integer'),
    statusColumn('Total', 'integer'),
    statusColumn('Rate', 'integer'),
    statusColumn('Lag', 'integer'),
  ],
};
