import { deserialize, serialize } from 'node:v8';
import { addExtension, Packr, RESERVE_START_SPACE } from 'msgpackr';

//     MESSAGE_PACK | length of the value (u32) | value | attachments, end to end
//     STRUCTURED_CLONE | value
//
// A large buffer is an attachment, and the value says only where it lies. It is then not copied until it is sent. In the
// packer it would also leave ever larger blocks behind, which live long enough to make V8 collect the whole heap.

const MESSAGE_PACK = 0;
const STRUCTURED_CLONE = 1;
const HEADER_BYTES = 5;
/** msgpackr renames this key. Users may choose it, so a value that mentions it goes the slower and exact way. */
const PROTO = Buffer.from('__proto__');

const BUFFER_EXTENSION = 1;
const LARGE_BYTES = 32 * 1024;
/** A start and an end (u32). A buffer of just this length is attached too, so that it is not taken for one. */
const REFERENCE_BYTES = 8;

/** Of the value being encoded, and of the one being decoded. */
let outgoing = { attachments: [] as Buffer[], end: 0 };
let incoming = { pieces: [] as readonly Buffer[], start: 0 };

addExtension({ Class: Buffer, type: BUFFER_EXTENSION, pack: packBuffer, unpack: unpackBuffer });
const packr = new Packr({ useRecords: true, moreTypes: true, useBigIntExtension: true, useToJSON: false });

/** The payload is these pieces end to end. Some may be the value's own buffers. */
export function encodeInPieces(value: unknown): Buffer[] {
  const attachments: Buffer[] = [];
  outgoing = { attachments, end: 0 };
  try {
    const packed = packr.pack(value, RESERVE_START_SPACE | HEADER_BYTES);
    if (packed.includes(PROTO, HEADER_BYTES)) return [Buffer.of(STRUCTURED_CLONE), serialize(value)];
    packed[0] = MESSAGE_PACK;
    packed.writeUInt32LE(packed.length - HEADER_BYTES, 1);
    return [packed, ...attachments];
  } finally {
    attachments.length = 0;
  }
}

export function encodePayload(value: unknown): Buffer {
  return joined(encodeInPieces(value));
}

function joined(pieces: readonly Buffer[]): Buffer {
  return pieces.length === 1 ? pieces[0] : Buffer.concat(pieces);
}

/** The payload may be cut anywhere. An attachment that lies within one piece is not copied. */
export function decodePieces<T>(pieces: readonly Buffer[]): T {
  if (pieces[0][0] !== MESSAGE_PACK) return deserialize(joined(pieces).subarray(1));
  const end = HEADER_BYTES + bytesBetween(pieces, 0, HEADER_BYTES).readUInt32LE(1);
  incoming = { pieces, start: end };
  try {
    return packr.unpack(bytesBetween(pieces, HEADER_BYTES, end));
  } finally {
    incoming.pieces = [];
  }
}

export function decodePayload<T>(payload: Buffer): T {
  return decodePieces([payload]);
}

function bytesBetween(pieces: readonly Buffer[], from: number, to: number): Buffer {
  const found: Buffer[] = [];
  for (let index = 0, start = 0; start < to; start += pieces[index++].length) {
    if (index === pieces.length) throw new RangeError('a payload is cut short');
    if (start + pieces[index].length > from) found.push(pieces[index].subarray(Math.max(from - start, 0), to - start));
  }
  return joined(found);
}

function packBuffer(bytes: Buffer): Buffer {
  if (bytes.length < LARGE_BYTES && bytes.length !== REFERENCE_BYTES) return bytes;
  const reference = Buffer.allocUnsafe(REFERENCE_BYTES);
  reference.writeUInt32LE(outgoing.end, 0);
  outgoing.attachments.push(bytes);
  outgoing.end += bytes.length;
  reference.writeUInt32LE(outgoing.end, 4);
  return reference;
}

function unpackBuffer(data: Uint8Array): Buffer {
  const bytes = data as Buffer;
  if (bytes.length !== REFERENCE_BYTES) return bytes;
  const { pieces, start } = incoming;
  return bytesBetween(pieces, start + bytes.readUInt32LE(0), start + bytes.readUInt32LE(4));
}
