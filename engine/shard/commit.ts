import { dirname, join } from 'node:path';
import type { Clock } from '../base/clock.ts';
import type { Disk } from '../base/disk.ts';
import { corruptFile, readRecordFile, writeRecordFile } from '../base/record-file.ts';
import type { Checkpoint, Leases } from './copy.ts';
import { History } from './log/history.ts';
import type { LogStart } from './log/write-ahead-log.ts';
import { EMPTY_MANIFEST } from './manifest.ts';
import { FILE_NAME } from './shard-files.ts';

const COMMIT_FORMAT = { magic: 'SCMT', version: 1 };
const LEASES_FORMAT = { magic: 'SLEA', version: 1 };

/** The durable root of a copy: replacing this one file switches its segments and its log together. */
export interface Commit extends Checkpoint {
  readonly logStart: LogStart;
}

function commitPath(directory: string): string {
  return join(directory, 'commit');
}

/** The content is a line of JSON, then the history. */
export function writeCommit(disk: Disk, directory: string, { manifest, logStart, history }: Commit): Promise<void> {
  const head = Buffer.from(`${JSON.stringify({ manifest, logStart })}\n`);
  return writeRecordFile(disk, commitPath(directory), COMMIT_FORMAT, Buffer.concat([head, history]));
}

export function readCommit(disk: Disk, directory: string): Commit {
  const content = readRecordFile(disk, commitPath(directory), COMMIT_FORMAT);
  const end = content.indexOf('\n');
  const head: Omit<Commit, 'history'> = JSON.parse(content.toString('utf8', 0, end));
  return { ...head, history: content.subarray(end + 1) };
}

/** Every copy has a commit from the start, so that one which has lost it is not taken for new. */
export async function ensureCommit(disk: Disk, clock: Clock, directory: string): Promise<void> {
  // The last run may have ended between renaming a commit and syncing it, and opening deletes what that one disowns.
  if (disk.exists(commitPath(directory))) return disk.syncDirectory(directory);
  if (disk.list(directory).some((name) => FILE_NAME.test(name) || name.endsWith('.wal'))) {
    throw corruptFile(commitPath(directory), 'it is missing');
  }
  // Another copy may have just made the directories above, and not yet synced them.
  const above = [dirname(directory), dirname(dirname(directory)), dirname(dirname(dirname(directory)))];
  disk.makeDirectory(directory);
  const history = new History(clock).save(-1);
  await Promise.all(above.map((path) => disk.syncDirectory(path)));
  await writeCommit(disk, directory, { manifest: EMPTY_MANIFEST, logStart: { series: 0, firstSeqNo: 0 }, history });
}

export function writeLeases(disk: Disk, directory: string, leases: Leases): Promise<void> {
  return writeRecordFile(disk, join(directory, 'leases'), LEASES_FORMAT, Buffer.from(JSON.stringify([...leases])));
}

export function readLeases(disk: Disk, directory: string): Leases {
  const path = join(directory, 'leases');
  return new Map(disk.exists(path) ? JSON.parse(readRecordFile(disk, path, LEASES_FORMAT).toString()) : []);
}
