import { join } from 'node:path';
import type { Disk } from '../../base/disk.ts';
import { SherdError } from '../../base/errors.ts';
import { corruptFile, HEADER_BYTES } from '../../base/record-file.ts';
import type { LoggedBatch } from '../copy.ts';
import { type Operation, readOperation } from './batch.ts';
import { LogFile } from './log-file.ts';

const ROLL_BYTES = 32 * 2 ** 20;
const FILE_NAME = /^log-(\d+)-(\d+)\.wal$/;

/** Kept in the commit, which thereby disowns the files of another series, and those that start earlier. */
export interface LogStart {
  readonly series: number;
  readonly firstSeqNo: number;
}

/** Batches without a gap, in files named `log-SERIES-FIRSTSEQNO.wal`. After any error it must not be used again. */
export class WriteAheadLog {
  readonly series: number;
  lastSeqNo: number;
  syncedSeqNo: number;
  readonly #disk: Disk;
  readonly #directory: string;
  #files: LogFile[] = [];
  #dirty = new Set<LogFile>();
  #hasNewFile = false;
  #isSealed = true;
  #mustRoll = false;
  #running: { readonly seqNo: number; readonly done: Promise<void> } | undefined;
  #queued: Promise<void> | undefined;

  /** Starts empty; `recover` reads what is on disk. */
  constructor(disk: Disk, directory: string, { series, firstSeqNo }: LogStart) {
    this.#disk = disk;
    this.#directory = directory;
    this.series = series;
    this.lastSeqNo = firstSeqNo - 1;
    this.syncedSeqNo = firstSeqNo - 1;
  }

  get firstSeqNo(): number {
    return this.#files[0]?.firstSeqNo ?? this.lastSeqNo + 1;
  }

  get bytes(): number {
    return this.#files.reduce((sum, file) => sum + file.size, 0);
  }

  /** Visits the batches past `committedSeqNo`, cuts off a torn tail, and makes the rest durable. */
  async recover(committedSeqNo: number, visit: (batch: LoggedBatch) => void): Promise<void> {
    this.#files = this.#findFiles();
    const first = this.#files.findLastIndex((file) => file.firstSeqNo <= committedSeqNo + 1);
    if (first > 0) this.lastSeqNo = this.#files[first].firstSeqNo - 1;
    for (let at = Math.max(first, 0); at < this.#files.length; at++) {
      const file = this.#files[at];
      const follows = file.firstSeqNo === this.lastSeqNo + 1;
      const end = !follows
        ? 0
        : file.scan((batch) => {
            this.lastSeqNo = batch.lastSeqNo;
            if (batch.lastSeqNo > committedSeqNo) visit(batch);
          });
      if (end > HEADER_BYTES && this.lastSeqNo > committedSeqNo) this.#dirty.add(file);
      if (end > HEADER_BYTES && end === file.size) continue;
      const lost = this.lastSeqNo + 1;
      const wasSynced = this.#files.slice(at).some((later) => later.vouchesFor(lost, later === file ? end : 0));
      if (lost <= committedSeqNo || wasSynced) {
        const problem = follows ? `the record at byte [${end}] is damaged` : 'the log before it has a gap';
        throw corruptFile(file.path, `${problem}, and operation [${lost}] had been synced`);
      }
      await this.#cut(at, end);
      break;
    }
    if (this.lastSeqNo < committedSeqNo) {
      const path = this.#files.at(-1)?.path ?? this.#pathOf(this.lastSeqNo + 1);
      throw corruptFile(path, `the log ends before operation [${committedSeqNo}], which had been synced`);
    }
    this.#hasNewFile = this.#dirty.size > 0;
    this.#isSealed = this.#dirty.size === 0;
    if (this.#dirty.size === 0) this.syncedSeqNo = this.lastSeqNo;
    await this.sync();
  }

  /** Returns the offset of the batch's bytes, for `readOperation`. */
  append(batch: LoggedBatch): number {
    let file = this.#files.at(-1);
    if (!file || ((this.#mustRoll || file.size >= ROLL_BYTES) && file.firstSeqNo < batch.firstSeqNo)) {
      if (file && this.syncedSeqNo === this.lastSeqNo) file.close();
      file = new LogFile(this.#disk, this.#pathOf(batch.firstSeqNo), batch.firstSeqNo);
      this.#files.push(file);
      this.#hasNewFile = true;
      file.create();
    }
    const offset = file.append(batch, this.syncedSeqNo);
    this.#dirty.add(file);
    this.#isSealed = false;
    this.#mustRoll = false;
    this.lastSeqNo = batch.lastSeqNo;
    return offset;
  }

  /** Group commit: one sync runs at a time, and all who come too late for it share the next. */
  sync(): Promise<void> {
    if (this.syncedSeqNo === this.lastSeqNo) return Promise.resolve();
    if (!this.#running) {
      this.#running = { seqNo: this.lastSeqNo, done: this.#syncFiles() };
      return this.#running.done;
    }
    if (this.#running.seqNo === this.lastSeqNo) return this.#running.done;
    this.#queued ??= this.#running.done.then(() => {
      this.#queued = undefined;
      return this.sync();
    });
    return this.#queued;
  }

  read(fromSeqNo: number, maxBytes: number): LoggedBatch[] {
    if (fromSeqNo > this.lastSeqNo) return [];
    const file = this.#fileOf(fromSeqNo);
    const batches = file.read(fromSeqNo, maxBytes);
    if (batches.length === 0) throw corruptFile(file.path, `it ends before operation [${fromSeqNo}]`);
    return batches;
  }

  readOperation(seqNo: number, offset: number, length: number): Operation {
    return readOperation(this.#fileOf(seqNo).readRange(offset, length), 0);
  }

  bytesAfter(seqNo: number): number {
    if (seqNo >= this.lastSeqNo) return 0;
    const first = this.#fileOf(seqNo + 1);
    const files = this.#files.slice(this.#files.indexOf(first));
    return files.reduce((sum, file) => sum + file.size, -first.locate(seqNo + 1));
  }

  /** Drops the batches past `seqNo`, which must end one. `onDropped` is called as `lastSeqNo` changes. */
  async truncate(seqNo: number, onDropped: () => void): Promise<void> {
    await this.sync();
    if (seqNo >= this.lastSeqNo) return;
    const file = this.#fileOf(seqNo + 1);
    const size = file.locate(seqNo + 1);
    this.lastSeqNo = seqNo;
    this.syncedSeqNo = seqNo;
    onDropped();
    await this.#cut(this.#files.indexOf(file), size);
  }

  /** Later batches go to a new file, so that a commit can disown the last one. */
  roll(): void {
    this.#mustRoll = true;
  }

  /** Where the log would start, were it trimmed of the whole files before `seqNo`. */
  startKeeping(seqNo: number): number {
    if (seqNo > this.lastSeqNo) return this.lastSeqNo + 1;
    return this.#files.findLast((file) => file.firstSeqNo <= seqNo)?.firstSeqNo ?? this.firstSeqNo;
  }

  /** Takes a result of `startKeeping`, once all before it is synced and a commit has disowned it. */
  trim(firstSeqNo: number): void {
    for (const file of this.#files) if (file.firstSeqNo < firstSeqNo) file.remove();
    this.#files = this.#files.filter((file) => file.firstSeqNo >= firstSeqNo);
  }

  /** Syncs the log, and vouches for its last batch. */
  async seal(): Promise<void> {
    await this.sync();
    const file = this.#files.at(-1);
    if (!file || this.#isSealed) return;
    file.append(undefined, this.syncedSeqNo);
    this.#isSealed = true;
    await file.sync();
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.#running?.done, this.#queued]);
    for (const file of this.#files) file.close();
  }

  async #syncFiles(): Promise<void> {
    const seqNo = this.lastSeqNo;
    const files = [...this.#dirty];
    const syncs = files.map((file) => file.sync());
    if (this.#hasNewFile) syncs.push(this.#disk.syncDirectory(this.#directory));
    this.#dirty = new Set();
    this.#hasNewFile = false;
    // On failure `running` stays, so every later sync fails too: the kernel may have dropped the pages.
    await Promise.all(syncs);
    for (const file of files) if (file !== this.#files.at(-1) && !this.#dirty.has(file)) file.close();
    this.syncedSeqNo = seqNo;
    this.#running = undefined;
  }

  /** Ends the log at `size` bytes of a file. Later files go last first, so that a crash leaves no gap. */
  async #cut(at: number, size: number): Promise<void> {
    const isEmpty = size <= HEADER_BYTES;
    for (const file of this.#files.splice(isEmpty ? at : at + 1).reverse()) {
      file.remove();
      await this.#disk.syncDirectory(this.#directory);
    }
    if (isEmpty) return;
    this.#files[at].truncate(size);
    await this.#files[at].sync();
  }

  #findFiles(): LogFile[] {
    const files: LogFile[] = [];
    for (const name of this.#disk.list(this.#directory)) {
      const match = FILE_NAME.exec(name);
      if (!match) continue;
      const file = new LogFile(this.#disk, join(this.#directory, name), Number(match[2]));
      if (Number(match[1]) !== this.series || file.firstSeqNo <= this.lastSeqNo) file.remove();
      else files.push(file);
    }
    for (const file of files) file.measure();
    return files.sort((a, b) => a.firstSeqNo - b.firstSeqNo);
  }

  #fileOf(seqNo: number): LogFile {
    const file = this.#files.findLast(({ firstSeqNo }) => firstSeqNo <= seqNo);
    if (file) return file;
    const reason = `operation [${seqNo}] has been trimmed from the log, which starts at [${this.firstSeqNo}]`;
    throw new SherdError('resource_not_found_exception', reason);
  }

  #pathOf(firstSeqNo: number): string {
    return join(this.#directory, `log-${this.series}-${firstSeqNo}.wal`);
  }
}
