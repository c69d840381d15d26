import { crc32 } from 'node:zlib';
import type { Disk, ReadableFile, WritableFile } from '../../base/disk.ts';
import { checkHeader, corruptFile, encodeHeader, HEADER_BYTES } from '../../base/record-file.ts';
import type { LoggedBatch } from '../copy.ts';
import { BATCH_HEADER_BYTES, describeBatch, isIntact } from './batch.ts';

/*
 * A log file is a header and then frames, little-endian:
 *   marker (4 bytes) | batch bytes (u32) | last sequence number synced by then (f64) | CRC32 of those (u32) | batch
 * A crash can damage only what was not synced, so a later frame's word tells corruption from a torn tail. The marker
 * cannot occur in UTF-8. A frame without a batch is a seal: it only vouches for those before it.
 */
const FORMAT = { magic: 'SLOG', version: 1 };
const MARKER = Buffer.of(0xff, 0xfe, 0x57, 0xff);
const FRAME_BYTES = 20;
const SINGLE_WRITE_BYTES = 32 * 1024;
const MARK_SPACING = 64 * 1024;

interface Frame {
  readonly length: number;
  readonly syncedSeqNo: number;
}

export class LogFile {
  readonly path: string;
  readonly firstSeqNo: number;
  size = 0;
  readonly #disk: Disk;
  #writer: WritableFile | undefined;
  /** The frames of some batches, ascending, from which to walk to any other. */
  #marks: { seqNo: number; offset: number }[] = [];

  constructor(disk: Disk, path: string, firstSeqNo: number) {
    this.#disk = disk;
    this.path = path;
    this.firstSeqNo = firstSeqNo;
  }

  create(): void {
    this.#writer = this.#disk.create(this.path);
    this.#writer.write(encodeHeader(FORMAT));
    this.size = HEADER_BYTES;
  }

  measure(): void {
    this.size = this.#reading((file) => file.size);
  }

  /** Returns where the batch's bytes start. Without a batch, appends a seal. */
  append(batch: LoggedBatch | undefined, syncedSeqNo: number): number {
    const length = batch?.bytes.length ?? 0;
    const isSmall = length <= SINGLE_WRITE_BYTES;
    const frame = Buffer.allocUnsafe(FRAME_BYTES + (isSmall ? length : 0));
    frame.set(MARKER);
    frame.writeUInt32LE(length, 4);
    frame.writeDoubleLE(syncedSeqNo, 8);
    frame.writeUInt32LE(crc32(frame.subarray(0, 16)), 16);
    if (batch && isSmall) frame.set(batch.bytes, FRAME_BYTES);
    this.#writable().write(frame);
    if (batch && !isSmall) this.#writable().write(batch.bytes);
    if (batch) this.#mark(batch.firstSeqNo, this.size);
    this.size += FRAME_BYTES + length;
    return this.size - length;
  }

  /** Visits the batches that are whole and in sequence, and returns where they end: 0 if the header itself is damaged. */
  scan(visit: (batch: LoggedBatch) => void): number {
    return this.#reading((file) => {
      const header = readRange(file, 0, HEADER_BYTES);
      const isCurrent = header.equals(encodeHeader(FORMAT));
      if (!isCurrent && !frameAt(file, HEADER_BYTES)) return 0;
      if (!isCurrent && header.toString('latin1', 0, 4) !== FORMAT.magic) return 0;
      checkHeader(header, FORMAT, this.path);
      let offset = HEADER_BYTES;
      for (let next = this.firstSeqNo, frame = frameAt(file, offset); frame; frame = frameAt(file, offset)) {
        if (frame.length > 0) {
          const batch = batchAt(file, offset, frame);
          if (batch?.firstSeqNo !== next) break;
          this.#mark(next, offset);
          visit(batch);
          next = batch.lastSeqNo + 1;
        }
        offset += FRAME_BYTES + frame.length;
      }
      return offset;
    });
  }

  /** Whether any frame from `offset` on, wherever it lies, says that `seqNo` had been synced. */
  vouchesFor(seqNo: number, offset: number): boolean {
    const bytes = this.readRange(offset, this.size - offset);
    for (let at = bytes.indexOf(MARKER); at >= 0; at = bytes.indexOf(MARKER, at + 1)) {
      const frame = decodeFrame(bytes.subarray(at, at + FRAME_BYTES));
      if (frame && frame.syncedSeqNo >= seqNo) return true;
    }
    return false;
  }

  /** The offset of the frame whose batch holds `seqNo`, or the file's size if that comes after all of them. */
  locate(seqNo: number): number {
    return this.#reading((file) => {
      let offset = this.#marks.findLast((mark) => mark.seqNo <= seqNo)?.offset ?? HEADER_BYTES;
      while (offset < this.size) {
        const { length } = frameAt(file, offset) ?? this.#damaged(offset);
        if (length > 0) {
          const { firstSeqNo, lastSeqNo } = describeBatch(readRange(file, offset + FRAME_BYTES, BATCH_HEADER_BYTES));
          this.#mark(firstSeqNo, offset);
          if (lastSeqNo >= seqNo) break;
        }
        offset += FRAME_BYTES + length;
      }
      return offset;
    });
  }

  read(fromSeqNo: number, maxBytes: number): LoggedBatch[] {
    const start = this.locate(fromSeqNo);
    return this.#reading((file) => {
      const batches: LoggedBatch[] = [];
      for (let offset = start; offset < this.size && (batches.length === 0 || offset - start < maxBytes); ) {
        const frame = frameAt(file, offset) ?? this.#damaged(offset);
        if (frame.length > 0) batches.push(batchAt(file, offset, frame) ?? this.#damaged(offset));
        offset += FRAME_BYTES + frame.length;
      }
      return batches;
    });
  }

  readRange(offset: number, length: number): Buffer {
    return this.#reading((file) => readRange(file, offset, length));
  }

  truncate(size: number): void {
    this.#writable().truncate(size);
    this.size = size;
    this.#marks = this.#marks.filter(({ offset }) => offset < size);
  }

  sync(): Promise<void> {
    return this.#writable().sync();
  }

  /** Only gives up the descriptor: a later append opens it again. */
  close(): void {
    this.#writer?.close();
    this.#writer = undefined;
  }

  remove(): void {
    this.close();
    this.#disk.remove(this.path);
  }

  #writable(): WritableFile {
    this.#writer ??= this.#disk.openForAppending(this.path);
    return this.#writer;
  }

  #reading<T>(read: (file: ReadableFile) => T): T {
    const file = this.#disk.openForReading(this.path);
    try {
      return read(file);
    } finally {
      file.close();
    }
  }

  #mark(seqNo: number, offset: number): void {
    if (offset >= (this.#marks.at(-1)?.offset ?? 0) + MARK_SPACING) this.#marks.push({ seqNo, offset });
  }

  #damaged(offset: number): never {
    throw corruptFile(this.path, `the record at byte [${offset}] is damaged`);
  }
}

function readRange(file: ReadableFile, offset: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, file.read(bytes, offset));
}

function decodeFrame(bytes: Buffer): Frame | undefined {
  if (bytes.length < FRAME_BYTES || bytes.readUInt32LE(16) !== crc32(bytes.subarray(0, 16))) return undefined;
  return { length: bytes.readUInt32LE(4), syncedSeqNo: bytes.readDoubleLE(8) };
}

function frameAt(file: ReadableFile, offset: number): Frame | undefined {
  return decodeFrame(readRange(file, offset, FRAME_BYTES));
}

function batchAt(file: ReadableFile, offset: number, { length }: Frame): LoggedBatch | undefined {
  const bytes = readRange(file, offset + FRAME_BYTES, length);
  return bytes.length === length && isIntact(bytes) ? describeBatch(bytes) : undefined;
}
