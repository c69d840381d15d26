import { dirname } from 'node:path';

export interface ReadableFile {
  readonly size: number;
  /** Fills `target` from `position`, and returns how many bytes there were: fewer only at the end of the file. */
  read(target: Uint8Array, position: number): number;
  close(): void;
}

export interface WritableFile {
  /** Appends all of the bytes or throws. They may be lost in a crash until `sync` has resolved. */
  write(bytes: Uint8Array): void;
  truncate(size: number): void;
  sync(): Promise<void>;
  close(): void;
}

export interface DiskUsage {
  readonly totalBytes: number;
  readonly availableBytes: number;
}

/**
 * Files, passed in so that a simulation can lose what was not synced and a test can make a write fail. Calls that only
 * touch the page cache are synchronous. A new, renamed or removed name is durable once its directory is synced.
 */
export interface Disk {
  openForReading(path: string): ReadableFile;
  /** Replaces any file of that name. */
  create(path: string): WritableFile;
  /** Creates the file if it is absent. */
  openForAppending(path: string): WritableFile;
  exists(path: string): boolean;
  /** The names in a directory, sorted; none if it is absent. */
  list(directory: string): string[];
  /** With its parents. */
  makeDirectory(directory: string): void;
  syncDirectory(directory: string): Promise<void>;
  rename(from: string, to: string): void;
  link(existing: string, created: string): void;
  /** A file or a whole directory; nothing if it is absent. */
  remove(path: string): void;
  usage(directory: string): DiskUsage;
}

export function readWholeFile(disk: Disk, path: string): Buffer {
  const file = disk.openForReading(path);
  try {
    const bytes = Buffer.allocUnsafe(file.size);
    return bytes.subarray(0, file.read(bytes, 0));
  } finally {
    file.close();
  }
}

/** After a crash, the file holds either its old content or the new, whole. */
export async function replaceFile(disk: Disk, path: string, bytes: Uint8Array): Promise<void> {
  const draft = `${path}.tmp`;
  const file = disk.create(draft);
  try {
    file.write(bytes);
    await file.sync();
  } finally {
    file.close();
  }
  disk.rename(draft, path);
  await disk.syncDirectory(dirname(path));
}
