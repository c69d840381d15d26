import { deserialize, serialize } from 'node:v8';
import { Packr, RESERVE_START_SPACE } from 'msgpackr';

const MESSAGE_PACK = 0;
const STRUCTURED_CLONE = 1;
/** msgpackr renames this key. Users may choose it, so a value that mentions it goes the slower and exact way. */
const PROTO = Buffer.from('__proto__');

const packr = new Packr({ useRecords: true, moreTypes: true, useBigIntExtension: true, useToJSON: false });

export function encodePayload(value: unknown): Buffer {
  const packed = packr.pack(value, RESERVE_START_SPACE | 1);
  packed[0] = MESSAGE_PACK;
  return packed.includes(PROTO) ? Buffer.concat([Buffer.of(STRUCTURED_CLONE), serialize(value)]) : packed;
}

export function decodePayload<T>(payload: Buffer): T {
  const bytes = payload.subarray(1);
  return payload[0] === MESSAGE_PACK ? packr.unpack(bytes) : deserialize(bytes);
}
