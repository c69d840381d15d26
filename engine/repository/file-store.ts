import * as fs from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { randomId } from '../base/random-id.ts';
import { systemDisk } from '../base/system-disk.ts';
import { type BlobSource, type BlobStore, type ByteRange, checkedKey, sourceOf } from './blob-store.ts';

const CHUNK_BYTES = 512 * 1024;

/** Blobs in a directory that every node has mounted. No call blocks, as a network file system may be slow. */
export class FileStore implements BlobStore {
  readonly #root: string;

  constructor(root: string) {
    this.#root = root;
  }

  async read(key: string, range?: ByteRange): Promise<Buffer | undefined> {
    await using file = await unlessAbsent(fs.open(this.#pathOf(key)));
    if (!file || !range) return await file?.readFile();
    const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(range.length), 0, range.length, range.offset);
    return buffer.subarray(0, bytesRead);
  }

  write(key: string, source: BlobSource): Promise<void> {
    return this.#publish(key, source, fs.rename);
  }

  async create(key: string, bytes: Uint8Array): Promise<boolean> {
    try {
      // Unlike a rename, a link never replaces a file, on NFS either.
      await this.#publish(key, sourceOf(bytes), fs.link);
      return true;
    } catch (error) {
      const { code, syscall } = error as NodeJS.ErrnoException;
      // The draft is gone if another writer has swept the repository, which it does only once it has won.
      if (syscall === 'link' && (code === 'EEXIST' || code === 'ENOENT')) return false;
      throw error;
    }
  }

  async list(folder: string): Promise<Map<string, number>> {
    const sizes = new Map<string, number>();
    const visit = async (key: string): Promise<void> => {
      const path = join(this.#root, key);
      const stats = await unlessAbsent(fs.lstat(path));
      if (stats?.isFile()) sizes.set(key, stats.size);
      if (!stats?.isDirectory()) return;
      for (const name of (await unlessAbsent(fs.readdir(path))) ?? []) await visit(`${key}/${name}`);
    };
    await visit(checkedKey(folder));
    return sizes;
  }

  async remove(key: string): Promise<void> {
    await fs.rm(this.#pathOf(key), { force: true });
    // The folders of a deleted index would otherwise stay for ever. One that is not empty refuses, which ends the climb.
    for (let folder = dirname(key); folder.includes('/'); folder = dirname(folder)) {
      try {
        await fs.rmdir(this.#pathOf(folder));
      } catch {
        break;
      }
    }
  }

  async #publish(key: string, source: BlobSource, name: (draft: string, path: string) => Promise<void>): Promise<void> {
    const path = this.#pathOf(key);
    const draft = `${path}.${randomId()}.tmp`;
    const firstMade = await fs.mkdir(dirname(path), { recursive: true });
    try {
      await writeSynced(draft, source);
      await name(draft, path);
    } finally {
      await fs.rm(draft, { force: true });
    }
    // Another write may have made the folders above, and not yet synced them.
    const top = firstMade !== undefined && !firstMade.startsWith(this.#root + sep) ? dirname(firstMade) : this.#root;
    for (let below = path; below !== top; below = dirname(below)) await systemDisk.syncDirectory(dirname(below));
  }

  #pathOf(key: string): string {
    return join(this.#root, checkedKey(key));
  }
}

async function writeSynced(path: string, source: BlobSource): Promise<void> {
  await using file = await fs.open(path, 'wx');
  for (let offset = 0; offset < source.size; offset += CHUNK_BYTES) {
    await file.appendFile(await source.read(offset, Math.min(CHUNK_BYTES, source.size - offset)));
  }
  await file.sync();
}

function unlessAbsent<T>(call: Promise<T>): Promise<T | undefined> {
  return call.catch((error: NodeJS.ErrnoException) => (error.code === 'ENOENT' ? undefined : Promise.reject(error)));
}
