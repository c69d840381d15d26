import { Command } from 'commander';
import type { Advice, Overview } from '../engine/rest/monitoring/overview-json.ts';
import { type ConnectionFlags, withConnectionFlags } from './connection-flags.ts';

export const statusCommand = withConnectionFlags(
  new Command('status').description('Show the nodes, indices, moving shards, reindexes and advice of a cluster.'),
).action(async (flags: ConnectionFlags) => {
  const [{ Connection }, { statusReport }] = await Promise.all([
    import('./connection.ts'),
    import('./status-report.ts'),
  ]);
  await using connection = new Connection(flags);
  const [overview, advice] = await Promise.all(
    ['overview', 'advice'].map((name) => connection.json('GET', `/_sherd/${name}`)),
  );
  console.log(statusReport(overview as Overview, advice as Advice));
});
