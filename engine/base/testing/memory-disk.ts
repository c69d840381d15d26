import { basename, dirname } from 'node:path';
import type { Disk, DiskUsage, ReadableFile, WritableFile } from '../disk.ts';
import { bytesUnder, DirectoryInode, FileInode, type Inode } from './memory-inodes.ts';
import type { SeededRandom } from './random.ts';

export type DiskOperation = 'create' | 'write' | 'sync' | 'rename';

const NOMINAL_BYTES = 2 ** 40;

/** A disk that promises no more than the `Disk` interface does, and fails on demand. */
export class MemoryDisk implements Disk {
  /** A write past this many bytes in all is cut short, and throws `ENOSPC`. */
  capacity = Infinity;
  /** An operation for which this is true throws `EIO`. A write that fails leaves half of its bytes. */
  fails: (operation: DiskOperation, path: string) => boolean = () => false;
  /** What each sync waits for before it takes effect. */
  syncDelay: () => Promise<void> = () => Promise.resolve();
  #openFiles = 0;
  readonly #root: DirectoryInode;

  constructor(root = new DirectoryInode()) {
    this.#root = root;
  }

  get openFiles(): number {
    return this.#openFiles;
  }

  /** What a power cut at this moment might leave, as a new disk. This one goes on, and no longer affects it. */
  crash(random: SeededRandom): MemoryDisk {
    return new MemoryDisk(this.#root.afterCrash(random));
  }

  /** Durably inverts one byte of a file. */
  corrupt(path: string, position: number): void {
    const file = this.#file(path);
    const bytes = Buffer.from(file.content);
    bytes[position] ^= 0xff;
    file.truncate(0);
    file.append(bytes);
    file.beginSync()();
  }

  openForReading(path: string): ReadableFile {
    const file = this.#file(path);
    const { check, close } = this.#descriptor(path);
    const read = (target: Uint8Array, position: number): number => {
      check();
      const bytes = file.content.subarray(position, position + target.length);
      target.set(bytes);
      return bytes.length;
    };
    return { size: file.content.length, read, close };
  }

  create(path: string): WritableFile {
    if (this.exists(path)) this.#file(path).truncate(0);
    return this.openForAppending(path);
  }

  openForAppending(path: string): WritableFile {
    if (!this.exists(path)) {
      this.#attempt('create', path);
      this.#directory(dirname(path)).change([basename(path), new FileInode()]);
    }
    const file = this.#file(path);
    const { check, close } = this.#descriptor(path);
    const write = (bytes: Uint8Array): void => {
      check();
      const failing = this.fails('write', path);
      const room = this.capacity === Infinity ? Infinity : this.usage().availableBytes;
      file.append(bytes.subarray(0, Math.min(room, failing ? bytes.length >> 1 : bytes.length)));
      if (failing || room < bytes.length) throw systemError(failing ? 'EIO' : 'ENOSPC', path);
    };
    const truncate = (size: number): void => {
      check();
      file.truncate(size);
    };
    const sync = async (): Promise<void> => {
      check();
      await this.#sync(file, path);
    };
    return { write, truncate, sync, close };
  }

  exists(path: string): boolean {
    return this.#find(path) !== undefined;
  }

  list(directory: string): string[] {
    return this.exists(directory) ? [...this.#directory(directory).entries.keys()].sort() : [];
  }

  makeDirectory(directory: string): void {
    if (this.exists(directory)) return;
    this.makeDirectory(dirname(directory));
    this.#directory(dirname(directory)).change([basename(directory), new DirectoryInode()]);
  }

  async syncDirectory(directory: string): Promise<void> {
    await this.#sync(this.#directory(directory), directory);
  }

  rename(from: string, to: string): void {
    const inode = this.#find(from);
    if (!inode) throw systemError('ENOENT', from);
    this.#attempt('rename', to);
    const [source, target] = [this.#directory(dirname(from)), this.#directory(dirname(to))];
    target.change(...(source === target ? [[basename(from)] as const] : []), [basename(to), inode]);
    if (source !== target) source.change([basename(from)]);
  }

  link(existing: string, created: string): void {
    if (this.exists(created)) throw systemError('EEXIST', created);
    this.#directory(dirname(created)).change([basename(created), this.#file(existing)]);
  }

  remove(path: string): void {
    if (this.exists(path)) this.#directory(dirname(path)).change([basename(path)]);
  }

  usage(): DiskUsage {
    const totalBytes = Math.min(this.capacity, NOMINAL_BYTES);
    return { totalBytes, availableBytes: Math.max(totalBytes - bytesUnder(this.#root), 0) };
  }

  async #sync(inode: Inode, path: string): Promise<void> {
    const finish = inode.beginSync();
    await this.syncDelay();
    this.#attempt('sync', path);
    finish();
  }

  #attempt(operation: DiskOperation, path: string): void {
    if (this.fails(operation, path)) throw systemError('EIO', path);
  }

  #descriptor(path: string): { check(): void; close(): void } {
    let open = true;
    this.#openFiles++;
    const check = (): void => {
      if (!open) throw systemError('EBADF', path);
    };
    const close = (): void => {
      check();
      open = false;
      this.#openFiles--;
    };
    return { check, close };
  }

  #find(path: string): Inode | undefined {
    let inode: Inode | undefined = this.#root;
    for (const name of path.split('/')) {
      if (name !== '' && name !== '.') inode = inode instanceof DirectoryInode ? inode.entries.get(name) : undefined;
    }
    return inode;
  }

  #file(path: string): FileInode {
    const inode = this.#find(path);
    if (inode instanceof FileInode) return inode;
    throw systemError(inode ? 'EISDIR' : 'ENOENT', path);
  }

  #directory(path: string): DirectoryInode {
    const inode = this.#find(path);
    if (inode instanceof DirectoryInode) return inode;
    throw systemError(inode ? 'ENOTDIR' : 'ENOENT', path);
  }
}

function systemError(code: string, path: string): Error {
  return Object.assign(new Error(`${code}: [${path}]`), { code, path });
}
