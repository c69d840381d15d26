import { join } from 'node:path';
import type { Disk } from '../base/disk.ts';
import { readRecordFile, writeRecordFile } from '../base/record-file.ts';
import type { Checkpoint, Leases } from './copy.ts';
import type { LogStart } from './log/write-ahead-log.ts';

const COMMIT_FORMAT = { magic: 'SCMT', version: 1 };
const LEASES_FORMAT = { magic: 'SLEA', version: 1 };

/** The durable root of a copy: replacing this one file switches its segments and its log together. */
export interface Commit extends Checkpoint {
  readonly logStart: LogStart;
}

export function commitPath(directory: string): string {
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

export function writeLeases(disk: Disk, directory: string, leases: Leases): Promise<void> {
  return writeRecordFile(disk, join(directory, 'leases'), LEASES_FORMAT, Buffer.from(JSON.stringify([...leases])));
}

export function readLeases(disk: Disk, directory: string): Leases {
  const path = join(directory, 'leases');
  return new Map(disk.exists(path) ? JSON.parse(readRecordFile(disk, path, LEASES_FORMAT).toString()) : []);
}
