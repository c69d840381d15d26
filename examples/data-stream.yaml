# Time-based data: a new index each week or at 50 GB a shard, compacted after two days, and kept for a month.
apiVersion: sherd.dev/v1alpha1
kind: SearchIndex
metadata:
  name: clicks
spec:
  clusterRef: { name: quickstart }
  shards: 2
  mappings:
    properties:
      "@timestamp": { type: date }
      page: { type: keyword }
  lifecycle:
    rollover: { maxAge: 7d, maxPrimaryShardSize: 50gb }
    warm: { after: 2d, shrinkTo: 1, forceMergeTo: 1 }
    delete: { after: 30d }
