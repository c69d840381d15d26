import { join } from 'node:path';
import type { Disk } from '../base/disk.ts';
import { SherdError } from '../base/errors.ts';
import { corruptFile } from '../base/record-file.ts';
import type { FileInfo } from './manifest.ts';
import { Resource } from './workers/resource.ts';

export const FILE_NAME = /^(\d+)-(\d+)\.(?:seg|del)$/;
export const PARTIAL_SUFFIX = '.part';

interface Held {
  readonly info: FileInfo;
  readonly resource: Resource;
  isSynced: boolean;
}

/** Files being written for a manifest to come. When it is disposed, those that no view has taken up are deleted. */
export interface Draft extends Disposable {
  /** A new file's path. */
  reserve(extension: 'seg' | 'del'): string;
  written(path: string, file: Omit<FileInfo, 'name'>): FileInfo;
}

/** The segment and deletes files of one copy, named `TERM-NUMBER`. Each is deleted when its last reference goes. */
export class ShardFiles {
  /** The `.part` files found on opening, which may spare a recovery some copying. */
  readonly leftovers: { readonly name: string; readonly size: number }[] = [];
  readonly #released = Promise.withResolvers<void>();
  readonly #disk: Disk;
  readonly #directory: string;
  readonly #onError: (error: unknown) => void;
  readonly #held = new Map<string, Held>();
  readonly #drafts = new Set<Promise<void>>();
  #lastNumber = 0;
  #mayDelete = true;
  #isClosed = false;

  constructor(disk: Disk, directory: string, onError: (error: unknown) => void) {
    this.#disk = disk;
    this.#directory = directory;
    this.#onError = onError;
  }

  /** Takes up the committed files, which the caller releases. The rest may never have been synced: they become leftovers. */
  recover(committed: readonly FileInfo[]): Resource[] {
    for (const info of committed) this.#checkEnds(info);
    const resources = committed.map((info) => this.adopt(info, true));
    const found = new Set(this.#disk.list(this.#directory));
    for (const entry of found) {
      const name = entry.endsWith(PARTIAL_SUFFIX) ? entry.slice(0, -PARTIAL_SUFFIX.length) : entry;
      if (!FILE_NAME.test(name) || this.#held.has(entry)) continue;
      const path = this.pathOf(name) + PARTIAL_SUFFIX;
      if (name !== entry && found.has(name)) {
        if (this.#held.has(name)) this.#disk.remove(path);
        continue;
      }
      if (name === entry) this.#disk.rename(this.pathOf(name), path);
      const file = this.#disk.openForReading(path);
      this.leftovers.push({ name, size: file.size });
      file.close();
    }
    return resources;
  }

  pathOf(name: string): string {
    return join(this.#directory, name);
  }

  /** The caller releases it. */
  adopt(info: FileInfo, isSynced = false): Resource {
    const path = this.pathOf(info.name);
    const resource = new Resource({ kind: 'file', path, info }, [], () => {
      this.#held.delete(info.name);
      this.#remove(path);
      if (this.#isClosed && this.#held.size === 0) this.#released.resolve();
    });
    this.#held.set(info.name, { info, resource, isSynced });
    this.#lastNumber = Math.max(this.#lastNumber, Number(FILE_NAME.exec(info.name)?.[2] ?? 0));
    return resource;
  }

  has({ name, size, checksum }: FileInfo): boolean {
    const known = this.#held.get(name)?.info;
    if (!known || (known.size === size && known.checksum === checksum)) return known !== undefined;
    throw corruptFile(this.pathOf(name), 'the primary has another file of that name');
  }

  resourceOf(name: string): Resource {
    return this.#find(name).resource;
  }

  draft(term: number): Draft {
    const unwritten = new Map<string, string>();
    const resources: Resource[] = [];
    const { promise, resolve } = Promise.withResolvers<void>();
    this.#drafts.add(promise);
    return {
      reserve: (extension) => {
        const name = `${term}-${++this.#lastNumber}.${extension}`;
        unwritten.set(this.pathOf(name), name);
        return this.pathOf(name);
      },
      written: (path, { size, checksum }) => {
        const info = { name: unwritten.get(path) as string, size, checksum };
        unwritten.delete(path);
        resources.push(this.adopt(info));
        return info;
      },
      [Symbol.dispose]: () => {
        for (const path of unwritten.keys()) this.#remove(path);
        for (const resource of resources) resource.release();
        this.#drafts.delete(promise);
        resolve();
      },
    };
  }

  read(name: string, offset: number, length: number): Uint8Array {
    const { size } = this.#find(name).info;
    const bytes = Buffer.allocUnsafe(Math.max(Math.min(length, size - offset), 0));
    const file = this.#disk.openForReading(this.pathOf(name));
    try {
      if (file.read(bytes, offset) < bytes.length) throw corruptFile(this.pathOf(name), 'it is cut short');
      return bytes;
    } finally {
      file.close();
    }
  }

  /** Files are synced only here, at a flush: most are merged away before one comes. */
  async sync(files: readonly FileInfo[]): Promise<void> {
    const unsynced = files.map(({ name }) => this.#find(name)).filter(({ isSynced }) => !isSynced);
    // One at a time, which leaves the other I/O threads to the logs that writes are waiting for.
    for (const held of unsynced) {
      const file = this.#disk.openForAppending(this.pathOf(held.info.name));
      await file.sync().finally(() => file.close());
      held.isSynced = true;
    }
    if (unsynced.length > 0) await this.#disk.syncDirectory(this.#directory);
  }

  stopDeleting(): void {
    this.#mayDelete = false;
  }

  /** From now on nothing is deleted: the directory may pass to another copy while old snapshots linger. */
  async close(): Promise<void> {
    await Promise.all(this.#drafts);
    this.stopDeleting();
    this.#isClosed = true;
    if (this.#held.size === 0) this.#released.resolve();
  }

  /** Resolves once this is closed and nothing refers to any file. */
  get released(): Promise<void> {
    return this.#released.promise;
  }

  #find(name: string): Held {
    const held = this.#held.get(name);
    if (held) return held;
    throw new SherdError('resource_not_found_exception', `this copy has no file [${name}]`);
  }

  #remove(path: string): void {
    try {
      if (this.#mayDelete) this.#disk.remove(path);
    } catch (error) {
      this.#onError(error);
    }
  }

  #checkEnds({ name, size, checksum }: FileInfo): void {
    const path = this.pathOf(name);
    if (!this.#disk.exists(path)) throw corruptFile(path, 'it is missing');
    const file = this.#disk.openForReading(path);
    try {
      if (file.size !== size) throw corruptFile(path, `it has [${file.size}] bytes, not [${size}]`);
      const footer = Buffer.alloc(4);
      file.read(footer, size - footer.length);
      if (footer.readUInt32LE() !== checksum) throw corruptFile(path, 'its checksum is not the one committed');
    } finally {
      file.close();
    }
  }
}
