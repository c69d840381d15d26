import type { NodeContext } from '../node-context.ts';
import { runSnapshotJobs } from './runner.ts';
import { runSnapshotSchedules } from './scheduler.ts';
import { serveShardUploads } from './shard-upload.ts';
import { answerProbe, probeRepository } from './verify.ts';

export function serveSnapshots(node: NodeContext): void {
  node.transport.handle(probeRepository, (probe) => answerProbe(node, probe));
  serveShardUploads(node);
  runSnapshotJobs(node);
  void runSnapshotSchedules(node);
}
