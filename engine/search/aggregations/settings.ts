import { integerSetting, setting } from '../../base/setting.ts';
import { parseBytes } from '../../base/units.ts';

/** A number of bytes, of which a negative one is no limit, or a share of the heap of whichever thread does the work. */
export type MemoryLimit = { readonly bytes: number } | { readonly share: number };

export const maxBuckets = integerSetting('search.max_buckets', 65_536, 'dynamic');
/** For the aggregations of one search: on each node that has shards of it, and again where they are merged. */
export const requestMemoryLimit = setting(
  'indices.breaker.request.limit',
  '20%',
  'dynamic',
  (text, key): MemoryLimit => {
    const percent = /^(100|\d{1,2}(?:\.\d+)?)%$/.exec(text)?.[1];
    return percent === undefined ? { bytes: parseBytes(text, key) } : { share: Number(percent) / 100 };
  },
);

export const clusterSettings = [maxBuckets, requestMemoryLimit];
