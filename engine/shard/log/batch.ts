import { crc32 } from 'node:zlib';
import type { Long } from '../../base/json.ts';
import type { LoggedBatch } from '../copy.ts';

/*
 * A batch, little-endian:
 *   CRC32 of the rest (u32) | term (u32) | first sequence number (f64) | time (f64) | operations (u32) | deletes (u32) |
 *   request id bytes (u32) | outcome bytes (u32) | operation... | request id | outcomes
 * An operation:
 *   version (i64) | id bytes (u32) | routing bytes (i32) | source bytes (i32) | id | routing | source
 * A length of -1 means absent, and an operation without a source is a delete.
 */
export const BATCH_HEADER_BYTES = 40;
const OPERATION_HEADER_BYTES = 20;
const WORD = 2 ** 32;

export interface Operation {
  readonly id: string;
  readonly routing: string | undefined;
  readonly version: Long;
  /** Absent in a delete. */
  readonly source: Uint8Array | undefined;
}

export interface BatchHeader {
  readonly term: number;
  readonly firstSeqNo: number;
  /** When the primary logged it, in milliseconds since the epoch. */
  readonly time: number;
  readonly requestId: string;
  /** What the request was answered: see `encodeOutcomes`. */
  readonly outcomes: string;
}

/** `offsets` has each operation's start within the batch, and then the end of the last. */
export function encodeBatch(
  { term, firstSeqNo, time, requestId, outcomes }: BatchHeader,
  operations: readonly Operation[],
): { batch: LoggedBatch; offsets: number[] } {
  // Three bytes a UTF-16 unit always suffice, which spares measuring each string.
  let capacity = BATCH_HEADER_BYTES + 3 * (requestId.length + outcomes.length);
  for (const { id, routing, source } of operations) {
    capacity += OPERATION_HEADER_BYTES + 3 * (id.length + (routing?.length ?? 0)) + (source?.length ?? 0);
  }
  const buffer = Buffer.allocUnsafe(capacity);
  const offsets: number[] = [];
  let end = BATCH_HEADER_BYTES;
  let deletes = 0;
  for (const operation of operations) {
    offsets.push(end);
    end = writeOperation(buffer, end, operation);
    if (!operation.source) deletes++;
  }
  offsets.push(end);
  const requestIdBytes = buffer.write(requestId, end);
  const outcomeBytes = buffer.write(outcomes, end + requestIdBytes);
  const bytes = buffer.subarray(0, end + requestIdBytes + outcomeBytes);
  bytes.writeUInt32LE(term, 4);
  bytes.writeDoubleLE(firstSeqNo, 8);
  bytes.writeDoubleLE(time, 16);
  bytes.writeUInt32LE(operations.length, 24);
  bytes.writeUInt32LE(deletes, 28);
  bytes.writeUInt32LE(requestIdBytes, 32);
  bytes.writeUInt32LE(outcomeBytes, 36);
  bytes.writeUInt32LE(crc32(bytes.subarray(4)), 0);
  return { batch: describeBatch(bytes), offsets };
}

function writeOperation(buffer: Buffer, start: number, { id, routing, version, source }: Operation): number {
  if (typeof version === 'bigint') buffer.writeBigInt64LE(version, start);
  else {
    buffer.writeUInt32LE(version % WORD, start);
    buffer.writeUInt32LE(Math.floor(version / WORD), start + 4);
  }
  let end = start + OPERATION_HEADER_BYTES;
  const idBytes = buffer.write(id, end);
  end += idBytes;
  const routingBytes = routing === undefined ? -1 : buffer.write(routing, end);
  end += Math.max(routingBytes, 0);
  buffer.writeUInt32LE(idBytes, start + 8);
  buffer.writeInt32LE(routingBytes, start + 12);
  buffer.writeInt32LE(source ? source.length : -1, start + 16);
  if (!source) return end;
  buffer.set(source, end);
  return end + source.length;
}

export function readOperation(bytes: Buffer, start: number): Operation & { end: number } {
  const rounded = bytes.readUInt32LE(start) + bytes.readUInt32LE(start + 4) * WORD;
  const routingBytes = bytes.readInt32LE(start + 12);
  const sourceBytes = bytes.readInt32LE(start + 16);
  const idStart = start + OPERATION_HEADER_BYTES;
  const routingStart = idStart + bytes.readUInt32LE(start + 8);
  const sourceStart = routingStart + Math.max(routingBytes, 0);
  const end = sourceStart + Math.max(sourceBytes, 0);
  return {
    id: bytes.toString('utf8', idStart, routingStart),
    routing: routingBytes < 0 ? undefined : bytes.toString('utf8', routingStart, sourceStart),
    version: Number.isSafeInteger(rounded) ? rounded : bytes.readBigInt64LE(start),
    source: sourceBytes < 0 ? undefined : bytes.subarray(sourceStart, end),
    end,
  };
}

/** Needs only the first `BATCH_HEADER_BYTES`. */
export function describeBatch(bytes: Buffer): LoggedBatch {
  const firstSeqNo = bytes.readDoubleLE(8);
  return { term: bytes.readUInt32LE(4), firstSeqNo, lastSeqNo: firstSeqNo + bytes.readUInt32LE(24) - 1, bytes };
}

export function isIntact(bytes: Uint8Array): boolean {
  return bytes.length >= BATCH_HEADER_BYTES && view(bytes).readUInt32LE(0) === crc32(bytes.subarray(4));
}

export function readBatchHeader(batch: LoggedBatch): BatchHeader & { deletes: number } {
  const bytes = view(batch.bytes);
  const outcomesStart = bytes.length - bytes.readUInt32LE(36);
  return {
    term: batch.term,
    firstSeqNo: batch.firstSeqNo,
    time: bytes.readDoubleLE(16),
    deletes: bytes.readUInt32LE(28),
    requestId: bytes.toString('utf8', outcomesStart - bytes.readUInt32LE(32), outcomesStart),
    outcomes: bytes.toString('utf8', outcomesStart),
  };
}

/** In sequence order. The sources are views of the batch. */
export function operationsOf(batch: LoggedBatch): Operation[] {
  const bytes = view(batch.bytes);
  const operations: Operation[] = [];
  for (let seqNo = batch.firstSeqNo, start = BATCH_HEADER_BYTES; seqNo <= batch.lastSeqNo; seqNo++) {
    const operation = readOperation(bytes, start);
    operations.push(operation);
    start = operation.end;
  }
  return operations;
}

function view(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
