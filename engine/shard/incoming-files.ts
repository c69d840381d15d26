import { crc32 } from 'node:zlib';
import type { Clock } from '../base/clock.ts';
import type { Disk } from '../base/disk.ts';
import { illegalArgument } from '../base/errors.ts';
import type { FileInfo } from './manifest.ts';
import { FILE_NAME, PARTIAL_SUFFIX, type ShardFiles } from './shard-files.ts';
import type { Resource } from './workers/resource.ts';

const FOOTER_BYTES = 4;
/** After so long without a sign of the sender, no manifest is coming for what it sent. */
const ABANDONED_MILLISECONDS = 30 * 60_000;
/** How much of a file left by an earlier run one call checks, since that holds up the main thread. */
const RECHECK_BYTES = 16 * 2 ** 20;

/** A `.part` file. */
interface Partial {
  size: number;
  /** How many bytes `crc` and `footer` have seen: fewer than `size` only in a file left by an earlier run. */
  checked: number;
  crc: number;
  readonly footer: Buffer;
  wantedAt: number;
}

/** Files on their way from a primary, kept until a manifest takes them up. */
export class IncomingFiles {
  readonly #disk: Disk;
  readonly #clock: Clock;
  readonly #files: ShardFiles;
  readonly #partial = new Map<string, Partial>();
  readonly #whole = new Map<string, { resource: Resource; wantedAt: number }>();

  constructor(disk: Disk, clock: Clock, files: ShardFiles) {
    this.#disk = disk;
    this.#clock = clock;
    this.#files = files;
    for (const { name, size } of files.leftovers) this.#begin(name, size);
  }

  /** How many of the file's bytes need not be sent. */
  progress(file: FileInfo): number {
    if (!FILE_NAME.test(file.name)) throw illegalArgument(`[${file.name}] is not the name of a shard's file`);
    if (this.#files.has(file)) {
      const resource = this.#whole.get(file.name)?.resource ?? this.#files.resourceOf(file.name).retain();
      this.#whole.set(file.name, { resource, wantedAt: this.#clock.elapsed() });
      return file.size;
    }
    const partial = this.#partial.get(file.name);
    if (!partial) return 0;
    if (partial.size > file.size) {
      this.#discard(file.name);
      return 0;
    }
    return partial.checked < partial.size
      ? (this.#check(file, partial, this.#reread(file, partial)) ?? 0)
      : partial.size;
  }

  /** Returns the new `progress`, or undefined if the file came whole but damaged. */
  receive(file: FileInfo, offset: number, bytes: Uint8Array): number | undefined {
    const start = this.progress(file);
    const fresh = bytes.subarray(start - offset, file.size - offset);
    if (offset > start || fresh.length === 0) return start;
    const partial = this.#partial.get(file.name) ?? this.#begin(file.name, 0);
    if (start < partial.size) return start;
    const output = this.#disk.openForAppending(this.#partialPath(file.name));
    try {
      output.write(fresh);
    } finally {
      output.close();
    }
    partial.size += fresh.length;
    return this.#check(file, partial, fresh);
  }

  /** Lets go of the files that a manifest has taken up, and of those that were abandoned. */
  settle(taken: readonly FileInfo[]): void {
    const names = new Set(taken.map(({ name }) => name));
    const oldest = this.#clock.elapsed() - ABANDONED_MILLISECONDS;
    for (const [name, { wantedAt }] of this.#partial) if (wantedAt <= oldest) this.#discard(name);
    for (const [name, { resource, wantedAt }] of this.#whole) {
      if (!names.has(name) && wantedAt > oldest) continue;
      this.#whole.delete(name);
      resource.release();
    }
  }

  release(): void {
    for (const { resource } of this.#whole.values()) resource.release();
    this.#whole.clear();
  }

  clear(): void {
    this.release();
    for (const name of this.#partial.keys()) this.#discard(name);
  }

  #begin(name: string, size: number): Partial {
    const partial = { size, checked: 0, crc: 0, footer: Buffer.alloc(FOOTER_BYTES), wantedAt: this.#clock.elapsed() };
    this.#partial.set(name, partial);
    return partial;
  }

  #reread({ name }: FileInfo, { size, checked }: Partial): Uint8Array {
    const bytes = Buffer.allocUnsafe(Math.min(size - checked, RECHECK_BYTES));
    const input = this.#disk.openForReading(this.#partialPath(name));
    try {
      return bytes.subarray(0, input.read(bytes, checked));
    } finally {
      input.close();
    }
  }

  /** Takes the next bytes into the checksum, and at the end of the file keeps it or discards it. */
  #check(file: FileInfo, partial: Partial, bytes: Uint8Array): number | undefined {
    const footerStart = file.size - FOOTER_BYTES;
    const body = bytes.subarray(0, Math.max(footerStart - partial.checked, 0));
    if (body.length > 0) partial.crc = crc32(body, partial.crc);
    partial.footer.set(bytes.subarray(body.length), Math.max(partial.checked - footerStart, 0));
    partial.checked += bytes.length;
    partial.wantedAt = this.#clock.elapsed();
    if (partial.checked < file.size) return partial.checked;
    if (partial.crc !== file.checksum || partial.footer.readUInt32LE() !== file.checksum) {
      this.#discard(file.name);
      return undefined;
    }
    this.#partial.delete(file.name);
    this.#disk.rename(this.#partialPath(file.name), this.#files.pathOf(file.name));
    this.#whole.set(file.name, { resource: this.#files.adopt(file), wantedAt: partial.wantedAt });
    return file.size;
  }

  #discard(name: string): void {
    this.#partial.delete(name);
    this.#disk.remove(this.#partialPath(name));
  }

  #partialPath(name: string): string {
    return this.#files.pathOf(name) + PARTIAL_SUFFIX;
  }
}
