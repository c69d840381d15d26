# Gives the shop of alias.yaml an index of its own. Its clients go on using the alias, and notice nothing.
apiVersion: sherd.dev/v1alpha1
kind: SearchIndex
metadata:
  name: pottery-products
spec:
  clusterRef: { name: quickstart }
  shards: 2
  mappings:
    properties:
      shop: { type: keyword }
      name: { type: text }
      stock: { type: long }
---
apiVersion: sherd.dev/v1alpha1
kind: ReindexJob
metadata:
  name: move-pottery
spec:
  clusterRef: { name: quickstart }
  source: { index: pottery } # the alias, so its filter and routing pick the documents
  dest: { index: pottery-products, routing: Discard }
  cutover: { alias: pottery, dropFilter: true, cleanup: DeleteCopiedDocuments }
