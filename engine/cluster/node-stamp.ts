import { join } from 'node:path';
import type { Disk } from '../base/disk.ts';
import { type FileFormat, readRecordFile, writeRecordFile } from '../base/record-file.ts';

const FORMAT: FileFormat = { magic: 'SHND', version: 1 };

/** Whose a data directory is: a node's, from its first start, and a cluster's, from its first join. */
export interface NodeStamp {
  readonly nodeId: string;
  readonly clusterId: string | undefined;
  joined(clusterId: string): Promise<void>;
}

/** A new directory is written to only when it joins, since until then nobody has heard of its node. */
export function readNodeStamp(disk: Disk, directory: string, newId: () => string): NodeStamp {
  const path = join(directory, 'node');
  const stored: { nodeId: string; clusterId?: string } = disk.exists(path)
    ? JSON.parse(readRecordFile(disk, path, FORMAT).toString())
    : { nodeId: newId() };
  const stamp = {
    nodeId: stored.nodeId,
    clusterId: stored.clusterId,
    async joined(clusterId: string): Promise<void> {
      disk.makeDirectory(directory);
      await writeRecordFile(disk, path, FORMAT, Buffer.from(JSON.stringify({ nodeId: stamp.nodeId, clusterId })));
      stamp.clusterId = clusterId;
    },
  };
  return stamp;
}
