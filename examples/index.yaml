# One index for the products of many shops. Any field here can be edited while the index serves.
apiVersion: sherd.dev/v1alpha1
kind: SearchIndex
metadata:
  name: products
spec:
  clusterRef: { name: quickstart }
  shards: 4
  replicas: 1
  mappings:
    properties:
      shop: { type: keyword }
      name: { type: text }
      stock: { type: long }
