# One shop's view of the shared index: it sees only its own products, and they all live on one shard.
apiVersion: sherd.dev/v1alpha1
kind: IndexAlias
metadata:
  name: pottery
spec:
  clusterRef: { name: quickstart }
  targets:
    - index: products
      routing: pottery
      filter: { term: { shop: pottery } }
