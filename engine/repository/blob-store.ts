import { illegalArgument } from '../base/errors.ts';

/** Bytes to store. They are asked for once, in order; an error from `read` leaves nothing stored. */
export interface BlobSource {
  readonly size: number;
  read(offset: number, length: number): Promise<Uint8Array>;
}

export interface ByteRange {
  readonly offset: number;
  readonly length: number;
}

/** Where a repository keeps its files. A blob appears whole or not at all, and is durable once its write resolves. */
export interface BlobStore {
  /** Nothing if there is no such blob. */
  read(key: string, range?: ByteRange): Promise<Buffer | undefined>;
  write(key: string, source: BlobSource): Promise<void>;
  /** Writes only if the key is free, and tells whether it was. Of two calls at once, one wins. */
  create(key: string, bytes: Uint8Array): Promise<boolean>;
  /** The size of each blob in a folder, at any depth, by key. */
  list(folder: string): Promise<Map<string, number>>;
  /** A key that is absent is no error. */
  remove(key: string): Promise<void>;
}

export function sourceOf(bytes: Uint8Array): BlobSource {
  return { size: bytes.length, read: async (offset, length) => bytes.subarray(offset, offset + length) };
}

/** Keys are made of ids, never of users' names. Some are read back from a repository, though, which anyone may have written. */
export function checkedKey(key: string): string {
  if (key.split('/').every((part) => /^[\w-][\w.-]*$/.test(part))) return key;
  throw illegalArgument(`[${key}] is not the name of a repository's file`);
}
