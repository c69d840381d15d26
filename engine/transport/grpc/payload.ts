import { deserialize, serialize } from 'node:v8';
import { Packr } from 'msgpackr';

const MESSAGE_PACK = 0;
const STRUCTURED_CLONE = 1;
/** Keys that msgpackr renames, or takes for a method. Users may choose them, so they go the slower and exact way. */
const SPECIAL_KEYS = [Buffer.from('__proto__'), Buffer.from('toJSON')];

const packr = new Packr({ useRecords: true, moreTypes: true, useBigIntExtension: true, useToJSON: false });

export function encodePayload(value: unknown): Buffer {
  const packed = packr.pack(value);
  const exact = !SPECIAL_KEYS.some((key) => packed.includes(key));
  return Buffer.concat(exact ? [Buffer.of(MESSAGE_PACK), packed] : [Buffer.of(STRUCTURED_CLONE), serialize(value)]);
}

export function decodePayload<T>(payload: Buffer): T {
  const bytes = payload.subarray(1);
  return payload[0] === MESSAGE_PACK ? packr.unpack(bytes) : deserialize(bytes);
}
