import { bytesSetting, integerSetting } from '../../base/setting.ts';

export const maxBuckets = integerSetting('search.max_buckets', 65_536, 'dynamic');
/** For the aggregations of one search on one shard. */
export const requestMemoryLimit = bytesSetting('indices.breaker.request.limit', '128mb', 'dynamic');

export const clusterSettings = [maxBuckets, requestMemoryLimit];
