import { dirname, join } from 'node:path';
import type { Disk } from '../base/disk.ts';
import type { Logger } from '../base/logger.ts';
import { type FileFormat, readRecordFile, writeRecordFile } from '../base/record-file.ts';

export interface ShardKey {
  readonly uuid: string;
  readonly shard: number;
}

/** Rule 2: what makes a directory the copy that an in-sync set names. */
export interface Stamp {
  readonly copyId: string;
  /** Why the files cannot be trusted. */
  readonly corruption?: string;
}

export interface CopyDirectory extends ShardKey {
  readonly path: string;
  /** None until the files amount to a copy. */
  stamp: Stamp | undefined;
  /** As last measured. */
  bytes: number;
}

const STAMP_FILE = 'copy.stamp';
const STAMP_FORMAT: FileFormat = { magic: 'SHCP', version: 1 };

export function keyOf({ uuid, shard }: ShardKey): string {
  return `${uuid}/${shard}`;
}

/** The directories `indices/UUID/SHARD` of a node. Calls about one shard must not overlap. */
export class CopyDirectories {
  readonly #disk: Disk;
  readonly #root: string;
  readonly #logger: Logger;
  readonly #known = new Map<string, CopyDirectory>();

  constructor(disk: Disk, dataDirectory: string, logger: Logger) {
    this.#disk = disk;
    this.#root = join(dataDirectory, 'indices');
    this.#logger = logger;
    for (const uuid of disk.list(this.#root).filter((name) => !name.startsWith('.'))) {
      for (const name of disk.list(join(this.#root, uuid))) {
        if (/^\d+$/.test(name)) this.#examine(this.#add({ uuid, shard: Number(name) }));
      }
    }
  }

  all(): CopyDirectory[] {
    return [...this.#known.values()];
  }

  find(key: ShardKey): CopyDirectory | undefined {
    return this.#known.get(keyOf(key));
  }

  /** Makes the directory if it is absent. It is sure to outlive a crash only once it is stamped. */
  provide(key: ShardKey): CopyDirectory {
    const directory = this.find(key) ?? this.#add(key);
    this.#disk.makeDirectory(directory.path);
    return directory;
  }

  async stamp(directory: CopyDirectory, stamp: Stamp): Promise<void> {
    const { path } = directory;
    const parents = [dirname(path), this.#root, dirname(this.#root)];
    await Promise.all(parents.map((parent) => this.#disk.syncDirectory(parent)));
    await writeRecordFile(this.#disk, join(path, STAMP_FILE), STAMP_FORMAT, Buffer.from(JSON.stringify(stamp)));
    directory.stamp = stamp;
  }

  /** The stamp goes first, so that a crash cannot leave half a copy that passes for a whole one. */
  async remove(key: ShardKey): Promise<void> {
    const directory = this.find(key);
    if (!directory) return;
    const disk = this.#disk;
    const parent = dirname(directory.path);
    directory.stamp = undefined;
    if (disk.exists(directory.path)) {
      disk.remove(join(directory.path, STAMP_FILE));
      await disk.syncDirectory(directory.path);
      disk.remove(directory.path);
    }
    this.#known.delete(keyOf(key));
    if (disk.list(parent).length === 0) disk.remove(parent);
  }

  #add({ uuid, shard }: ShardKey): CopyDirectory {
    const directory = { uuid, shard, path: join(this.#root, uuid, String(shard)), stamp: undefined, bytes: 0 };
    this.#known.set(keyOf(directory), directory);
    return directory;
  }

  #examine(directory: CopyDirectory): void {
    const disk = this.#disk;
    const path = join(directory.path, STAMP_FILE);
    try {
      if (disk.exists(path)) directory.stamp = JSON.parse(readRecordFile(disk, path, STAMP_FORMAT).toString());
      for (const name of disk.list(directory.path)) {
        const file = disk.openForReading(join(directory.path, name));
        directory.bytes += file.size;
        file.close();
      }
    } catch (err) {
      this.#logger.error({ err, path: directory.path }, 'could not examine a stored copy');
    }
  }
}
