# Made from operator/api by `npm run generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: searchindices.sherd.dev
  annotations:
    helm.sh/resource-policy: keep
spec:
  group: sherd.dev
  scope: Namespaced
  names:
    kind: SearchIndex
    plural: searchindices
    singular: searchindex
    shortNames:
      - six
    categories:
      - sherd
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Cluster
          type: string
          jsonPath: .spec.clusterRef.name
        - name: Health
          type: string
          jsonPath: .status.health
        - name: Shards
          type: integer
          jsonPath: .status.shards
        - name: Documents
          type: integer
          jsonPath: .status.documents
        - name: Size
          type: string
          jsonPath: .status.size
        - name: Phase
          type: string
          jsonPath: .status.phase
        - name: Index
          type: string
          jsonPath: .status.index
          priority: 1
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          description: "An index that can be changed while it serves: the alias `<name>` over a generation, `<name>-000001`. With
            `lifecycle`, a data stream."
          required:
            - spec
          x-kubernetes-validations:
            - rule: size(self.metadata.name) <= 200
              message: the name must have at most 200 characters
          properties:
            apiVersion:
              type: string
            kind:
              type: string
            metadata:
              type: object
            spec:
              description: What is wanted.
              type: object
              properties:
                clusterRef:
                  type: object
                  properties:
                    name:
                      type: string
                      minLength: 1
                      maxLength: 63
                      description: The SearchCluster's name.
                  required:
                    - name
                  x-kubernetes-validations:
                    - rule: self == oldSelf
                      message: clusterRef cannot be changed
                  description: The SearchCluster, in the same namespace. It need not exist yet.
                shards:
                  description: Primary shards; editing it reshards online. Without it, a new index has 1 and any other keeps its own.
                  type: integer
                  minimum: 1
                  maximum: 1024
                replicas:
                  default: 1
                  description: Further copies of each shard.
                  type: integer
                  minimum: 0
                  maximum: 2147483647
                maxShardsPerNode:
                  description: No node holds more copies of this index.
                  type: integer
                  minimum: 1
                  maximum: 2147483647
                settings:
                  description: Index settings, as in the REST API. Those not named here are left alone.
                  type: object
                  x-kubernetes-preserve-unknown-fields: true
                mappings:
                  description: The mapping, as in the REST API. Fields not named here are left alone.
                  type: object
                  x-kubernetes-preserve-unknown-fields: true
                updateStrategy:
                  default: Reindex
                  description: "For a change that cannot be made in place: build the next generation, or only report it."
                  type: string
                  enum:
                    - Reindex
                    - Manual
                reindex:
                  description: How the next generation is filled.
                  default: {}
                  type: object
                  properties:
                    requestsPerSecond:
                      description: The most documents to copy in a second. It can be edited while they are copied.
                      type: integer
                      minimum: 1
                      maximum: 2147483647
                    maxPause:
                      default: 5s
                      description: The longest that writes wait for a cutover. One that takes longer is given up, and tried again.
                      type: string
                      maxLength: 16
                      pattern: ^\d+(d|h|m|s|ms)$
                keepPreviousGeneration:
                  default: 1h
                  description: How long a replaced generation is kept.
                  type: string
                  maxLength: 16
                  pattern: ^\d+(d|h|m|s|ms)$
                lifecycle:
                  description: Makes it a data stream. What cannot be changed in place then applies from the next rollover.
                  type: object
                  properties:
                    rollover:
                      default:
                        maxPrimaryShardSize: 50gb
                        maxAge: 30d
                      description: A new index takes the writes once the current one reaches any of these.
                      type: object
                      properties:
                        maxPrimaryShardSize:
                          description: The size of its largest primary.
                          type: string
                          maxLength: 16
                          pattern: ^\d+(\.\d+)?[kmgtp]?b$
                        maxSize:
                          description: The size of all its primaries.
                          type: string
                          maxLength: 16
                          pattern: ^\d+(\.\d+)?[kmgtp]?b$
                        maxAge:
                          description: Its age. An empty index does not roll over.
                          type: string
                          maxLength: 16
                          pattern: ^\d+(d|h|m|s|ms)$
                        maxDocs:
                          description: The number of its documents.
                          type: integer
                          minimum: 1
                      minProperties: 1
                    warm:
                      description: Moves an index to the warm nodes, if there are any.
                      type: object
                      properties:
                        after:
                          type: string
                          maxLength: 16
                          pattern: ^\d+(d|h|m|s|ms)$
                          description: How long after its rollover an index gets here.
                        shrinkTo:
                          description: Shrinks it to this many shards, a factor of `shards`.
                          type: integer
                          minimum: 1
                          maximum: 2147483647
                        forceMergeTo:
                          description: Merges each shard down to this many segments.
                          type: integer
                          minimum: 1
                          maximum: 2147483647
                      required:
                        - after
                    delete:
                      description: Deletes an index.
                      type: object
                      properties:
                        after:
                          type: string
                          maxLength: 16
                          pattern: ^\d+(d|h|m|s|ms)$
                          description: How long after its rollover an index gets here.
                      required:
                        - after
                deletionPolicy:
                  default: Retain
                  description: Whether the documents outlive this resource.
                  type: string
                  enum:
                    - Retain
                    - Delete
              required:
                - clusterRef
              x-kubernetes-validations:
                - rule: has(self.lifecycle) == has(oldSelf.lifecycle)
                  message: lifecycle cannot be added or removed
            status:
              description: What the operator has found.
              type: object
              properties:
                observedGeneration:
                  description: The generation of the spec that the operator last acted on.
                  type: integer
                  minimum: 0
                conditions:
                  description: Standard Kubernetes conditions.
                  type: array
                  items:
                    type: object
                    properties:
                      type:
                        type: string
                        description: What the condition is about.
                      status:
                        type: string
                        enum:
                          - "True"
                          - "False"
                          - Unknown
                        description: Whether it holds.
                      reason:
                        type: string
                        description: Why, in one word.
                      message:
                        type: string
                        description: Why, in a sentence.
                      observedGeneration:
                        type: integer
                        minimum: 0
                        description: The generation of the spec that it speaks of.
                      lastTransitionTime:
                        type: string
                        format: date-time
                        description: When `status` last changed.
                    required:
                      - type
                      - status
                      - reason
                      - message
                      - observedGeneration
                      - lastTransitionTime
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - type
                phase:
                  description: "`Ready`, or the reason of the `Ready` condition when it is not."
                  type: string
                health:
                  description: "`green`: every copy is started. `yellow`: a replica is not. `red`: a primary is not."
                  type: string
                  enum:
                    - green
                    - yellow
                    - red
                index:
                  description: The index that takes the writes.
                  type: string
                shards:
                  description: Its primary shards.
                  type: integer
                  minimum: 0
                  maximum: 2147483647
                documents:
                  description: Searchable documents. Measured every 30 seconds.
                  type: integer
                  minimum: 0
                size:
                  description: The size of all copies on disk. Measured every 30 seconds.
                  type: string
                nextIndex:
                  description: The generation that is being built, and the name of its ReindexJob.
                  type: string
                previousIndices:
                  description: Replaced generations that are still kept.
                  type: array
                  items:
                    type: string
                blockedCopies:
                  description: The first ten copies that no node may take.
                  type: array
                  items:
                    type: object
                    properties:
                      index:
                        type: string
                        description: The index.
                      shard:
                        type: integer
                        minimum: 0
                        maximum: 2147483647
                        description: The shard's number.
                      primary:
                        type: boolean
                        description: Whether the copy is the primary.
                      rule:
                        type: string
                        description: The allocation rule that blocks it.
                      message:
                        type: string
                        description: The rule's explanation.
                    required:
                      - index
                      - shard
                      - primary
                      - rule
                      - message
