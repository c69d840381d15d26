import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { illegalArgument } from '../../base/errors.ts';
import { isJsonObject, type JsonValue, parseJson, stringifyJson } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import type { PointInTime } from './point-in-time.ts';

const MAX_DECODED_BYTES = 16 * 2 ** 20;

/** The id says all there is to know, so any node can serve the next page, whichever nodes have been lost. */
export function encodePointInTime({ id, shards }: PointInTime): string {
  const json = { id, shards: shards.map(({ id: shard, filters, holders }) => ({ ...shard, filters, holders })) };
  return deflateRawSync(stringifyJson(json)).toString('base64url');
}

export function decodePointInTime(text: string): PointInTime {
  try {
    const json = parseJson(inflateRawSync(Buffer.from(text, 'base64url'), { maxOutputLength: MAX_DECODED_BYTES }));
    const reader = new ObjectReader(json, 'pit');
    return {
      id: reader.string('id') ?? reader.missing('id'),
      shards: (reader.list('shards') ?? reader.missing('shards')).map(decodeShard),
    };
  } catch (cause) {
    throw illegalArgument('invalid point in time id', { cause });
  }
}

function decodeShard(json: JsonValue): PointInTime['shards'][number] {
  const reader = new ObjectReader(json, 'pit');
  return {
    id: {
      index: reader.string('index') ?? reader.missing('index'),
      uuid: reader.string('uuid') ?? reader.missing('uuid'),
      shard: reader.integer('shard') ?? reader.missing('shard'),
    },
    filters: reader.list('filters')?.filter(isJsonObject),
    holders: reader.strings('holders') ?? reader.missing('holders'),
  };
}
