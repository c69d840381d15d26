import type { RepositoryDefinition } from '../../cluster/snapshots/entries.ts';
import { repositoriesMatching } from '../../cluster/snapshots/repositories.ts';
import { type ListedSnapshot, listSnapshots } from '../../coordinator/snapshots/listing.ts';
import { acceptLocalRead } from '../admin/master-requests.ts';
import { durationOf } from '../snapshots/snapshots.ts';
import { type Column, catRoute, column, extraColumn } from './table.ts';

const seconds = (time: number | undefined): number | undefined => time && Math.floor(time / 1000);
const timeOfDay = (time: number | undefined): string | undefined =>
  time ? new Date(time).toISOString().slice(11, 19) : undefined;
const endOf = (snapshot: ListedSnapshot): number | undefined =>
  snapshot.state === 'IN_PROGRESS' ? undefined : snapshot.endedAt;

const SNAPSHOT_COLUMNS: readonly Column<ListedSnapshot>[] = [
  column('id,snapshot', 'text', 'snapshot name', ({ name }) => name),
  column('status,s', 'text', 'how it ended', ({ state }) => state),
  column('start_epoch,ste,startEpoch', 'text', 'start, in seconds since 1970', ({ startedAt }) => seconds(startedAt)),
  column('start_time,sti,startTime', 'text', 'start, as a time of day in UTC', ({ startedAt }) => timeOfDay(startedAt)),
  column('end_epoch,ete,endEpoch', 'text', 'end, in seconds since 1970', (snapshot) => seconds(endOf(snapshot))),
  column('end_time,eti,endTime', 'text', 'end, as a time of day in UTC', (snapshot) => timeOfDay(endOf(snapshot))),
  column('duration,dur', 'time', 'time taken', durationOf),
  column('indices,i', 'count', 'indices in it', ({ indices }) => indices.length),
  column('successful_shards,ss', 'count', 'shards that were stored', ({ state, shards, failures }) =>
    state === 'IN_PROGRESS' ? 0 : shards - failures.length,
  ),
  column('failed_shards,fs', 'count', 'shards that were not', ({ failures }) => failures.length),
  column('total_shards,ts', 'count', 'all shards', ({ shards }) => shards),
  extraColumn('reason,r', 'text', 'why the first failed shard failed', ({ failures }) => failures[0]?.reason),
];

const REPOSITORY_COLUMN = column<ListedSnapshot>(
  'repository,re,repo',
  'text',
  'repository name',
  ({ repository }) => repository,
);

const REPOSITORY_COLUMNS: readonly Column<RepositoryDefinition>[] = [
  column('id,repoId', 'text', 'repository name', ({ name }) => name),
  column('type,t', 'text', 'fs or s3', ({ type }) => type),
];

export const catSnapshots = catRoute<ListedSnapshot>(['/_cat/snapshots', '/_cat/snapshots/{repository}'], (request) => {
  const repositories = request.list('repository');
  const ignoreUnavailable = request.boolean('ignore_unavailable');
  // Only a table of several repositories needs to say which is which.
  const namesSeveral = repositories && (repositories.length > 1 || /^_all$|\*/.test(repositories[0]));
  request.duration('master_timeout');
  return {
    columns: namesSeveral ? SNAPSHOT_COLUMNS.toSpliced(1, 0, REPOSITORY_COLUMN) : SNAPSHOT_COLUMNS,
    rows: (node) => listSnapshots(node, { repositories, names: ['*'], ignoreUnavailable }),
  };
});

export const catRepositories = catRoute<RepositoryDefinition>(['/_cat/repositories'], (request) => {
  acceptLocalRead(request);
  return { columns: REPOSITORY_COLUMNS, rows: ({ cluster }) => repositoriesMatching(cluster.state) };
});
