# Made from operator/api by `npm run generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: searchclusters.sherd.dev
  annotations:
    helm.sh/resource-policy: keep
spec:
  group: sherd.dev
  scope: Namespaced
  names:
    kind: SearchCluster
    plural: searchclusters
    singular: searchcluster
    shortNames:
      - scl
    categories:
      - sherd
  versions:
    - name: v1alpha1
      served: true
      storage: true
      subresources:
        status: {}
      additionalPrinterColumns:
        - name: Health
          type: string
          jsonPath: .status.health
        - name: Nodes
          type: integer
          jsonPath: .status.nodes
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
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          description: A cluster of search nodes, with its volumes, Services, certificates and admin password.
          required:
            - spec
          x-kubernetes-validations:
            - rule: self.metadata.name.matches('^[a-z]([-a-z0-9]{0,34}[a-z0-9])?$')
              message: the name must start with a letter, and have at most 36 lower-case letters, digits and hyphens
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
                image:
                  description: The nodes' image. By default, the operator's own.
                  type: string
                  minLength: 1
                nodePools:
                  minItems: 1
                  maxItems: 32
                  type: array
                  items:
                    type: object
                    properties:
                      name:
                        type: string
                        maxLength: 15
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?$
                        description: The StatefulSet is named `<cluster>-<pool>`.
                      replicas:
                        type: integer
                        minimum: 0
                        maximum: 2147483647
                        description: The number of nodes. Lowering it first moves the shards off the nodes that go.
                      tier:
                        description: New indices start on `hot` nodes, and `none` only coordinates. By default a node is in every tier.
                        type: string
                        enum:
                          - hot
                          - warm
                          - cold
                          - none
                      attributes:
                        description: Node attributes, for allocation filters. `k8s_pool` and `k8s_pod` are always set.
                        type: object
                        additionalProperties:
                          type: string
                          minLength: 1
                      resources:
                        default:
                          requests:
                            cpu: 500m
                            memory: 2Gi
                          limits:
                            memory: 2Gi
                        description: The compute resources of each node's container.
                        type: object
                        properties:
                          requests:
                            description: What the scheduler reserves.
                            type: object
                            additionalProperties:
                              x-kubernetes-int-or-string: true
                          limits:
                            description: The node sizes its caches and buffers from the memory limit.
                            type: object
                            additionalProperties:
                              x-kubernetes-int-or-string: true
                      storage:
                        description: Each node's volume.
                        default: {}
                        type: object
                        properties:
                          size:
                            default: 10Gi
                            description: The size of each node's volume. Raising it grows the volumes, if their storage class allows that.
                            type: string
                            maxLength: 16
                            pattern: ^[1-9]\d*(\.\d+)?([KMGTP]i|[kMGTP])?$
                            x-kubernetes-validations:
                              - rule: "!quantity(self).isLessThan(quantity(oldSelf))"
                                message: storage cannot shrink
                          storageClassName:
                            description: By default, the default storage class.
                            type: string
                            maxLength: 253
                        x-kubernetes-validations:
                          - rule: "has(self.storageClassName) ? has(oldSelf.storageClassName) && self.storageClassName == oldSelf.storageClassName :
                              !has(oldSelf.storageClassName)"
                            message: storageClassName cannot be changed; add a pool with the new class and remove this one
                      podTemplate:
                        description: Merged over the generated pod template. Items that have a `name` merge by it; the container is named
                          `sherd`.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                    required:
                      - name
                      - replicas
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
                  description: Groups of like nodes. Removing a pool drains it first.
                allocation:
                  description: Where shards may go.
                  default: {}
                  type: object
                  properties:
                    maxShardsPerNode:
                      description: No node holds more copies; a copy past it stays unassigned.
                      type: integer
                      minimum: 1
                      maximum: 2147483647
                    nodeLeftDelay:
                      default: 60s
                      description: How long a lost node's replicas wait for it before they are rebuilt elsewhere.
                      type: string
                      maxLength: 16
                      pattern: ^\d+(d|h|m|s|ms)$
                    awareness:
                      description: Labels of Kubernetes nodes, or pool attributes, over whose values each shard's copies are spread.
                      type: array
                      items:
                        type: string
                        minLength: 1
                reindexJobs:
                  description: The pods of this cluster's ReindexJobs.
                  default: {}
                  type: object
                  properties:
                    resources:
                      default:
                        requests:
                          cpu: 100m
                          memory: 256Mi
                        limits:
                          memory: 1Gi
                      description: The compute resources of each job's container.
                      type: object
                      properties:
                        requests:
                          description: What the scheduler reserves.
                          type: object
                          additionalProperties:
                            x-kubernetes-int-or-string: true
                        limits:
                          description: The node sizes its caches and buffers from the memory limit.
                          type: object
                          additionalProperties:
                            x-kubernetes-int-or-string: true
                    podTemplate:
                      description: Merged over the generated pod template. Items that have a `name` merge by it; the container is named
                        `sherd`.
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                settings:
                  description: Cluster settings, as in the REST API. Those not named here are left alone.
                  type: object
                  x-kubernetes-preserve-unknown-fields: true
                backup:
                  description: Where [snapshots](backup.md) go, when they are taken, and how long they are kept.
                  type: object
                  properties:
                    repository:
                      type: object
                      properties:
                        s3:
                          description: A bucket.
                          type: object
                          properties:
                            bucket:
                              type: string
                              minLength: 3
                              maxLength: 63
                              description: It must exist.
                            region:
                              description: By default, `us-east-1`.
                              type: string
                              maxLength: 63
                              pattern: ^[-a-z0-9]+$
                            endpoint:
                              description: The URL of an S3 server other than Amazon's.
                              type: string
                              maxLength: 255
                              pattern: ^https?:\/\/[^/@]+\/?$
                            credentialsSecret:
                              type: string
                              minLength: 1
                              maxLength: 253
                              description: A Secret with the keys `AWS_ACCESS_KEY_ID` and `AWS_SECRET_ACCESS_KEY`. Only the nodes read it, and a
                                change needs no restart.
                          required:
                            - bucket
                            - credentialsSecret
                        volume:
                          description: A shared volume.
                          type: object
                          properties:
                            claimName:
                              type: string
                              minLength: 1
                              maxLength: 253
                              description: A PersistentVolumeClaim that exists, and that all nodes can mount at once.
                          required:
                            - claimName
                        path:
                          description: The folder in the bucket or the volume. By default, the cluster's `<namespace>/<name>`.
                          type: string
                          maxLength: 255
                          pattern: ^[-\w][-\w.]*(\/[-\w][-\w.]*)*$
                        readOnly:
                          description: For restoring another cluster's snapshots.
                          type: boolean
                      x-kubernetes-validations:
                        - rule: has(self.s3) != has(self.volume)
                          message: a repository needs one of s3 and volume
                      description: Registered as `sherd-backup`. Changing `s3` or `volume` may restart the nodes in turn.
                    schedule:
                      description: A cron expression in UTC, such as `30 1 * * *`, or an interval. Without it, no snapshot is taken unasked.
                      type: string
                      minLength: 1
                      maxLength: 128
                    indices:
                      description: Names and patterns. By default, all.
                      minItems: 1
                      maxItems: 100
                      type: array
                      items:
                        type: string
                        minLength: 1
                        maxLength: 255
                    retention:
                      description: Which scheduled snapshots are kept. By default, all.
                      type: object
                      properties:
                        expireAfter:
                          description: Older snapshots are deleted.
                          type: string
                          maxLength: 16
                          pattern: ^\d+(d|h|m|s|ms)$
                        minCount:
                          description: So many are kept, however old.
                          type: integer
                          minimum: 1
                          maximum: 2147483647
                        maxCount:
                          description: No more are kept, however new.
                          type: integer
                          minimum: 1
                          maximum: 2147483647
                  required:
                    - repository
                  x-kubernetes-validations:
                    - rule: has(self.schedule) || !(has(self.retention) || has(self.indices))
                      message: retention and indices need a schedule
                deletionPolicy:
                  default: Retain
                  description: Whether the volumes, the cluster state and the credentials outlive this resource.
                  type: string
                  enum:
                    - Retain
                    - Delete
              required:
                - nodePools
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
                nodes:
                  description: The pools' nodes that have joined.
                  type: integer
                  minimum: 0
                  maximum: 2147483647
                shards:
                  description: The shard copies that are started.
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
                url:
                  description: Where the REST API is served inside Kubernetes.
                  type: string
                backup:
                  description: The scheduled snapshots.
                  type: object
                  properties:
                    lastSnapshot:
                      description: The last scheduled snapshot that succeeded.
                      type: string
                    lastSuccessTime:
                      description: When it ended.
                      type: string
                      format: date-time
                    nextTime:
                      description: When the next is due.
                      type: string
                      format: date-time
                pools:
                  description: Each pool that has a StatefulSet.
                  type: array
                  items:
                    type: object
                    properties:
                      name:
                        type: string
                        description: The pool's name.
                      replicas:
                        type: integer
                        minimum: 0
                        maximum: 2147483647
                        description: Its pods, with those that are being drained.
                      ready:
                        type: integer
                        minimum: 0
                        maximum: 2147483647
                        description: Those that have joined.
                      updated:
                        type: integer
                        minimum: 0
                        maximum: 2147483647
                        description: Those that run the current template.
                    required:
                      - name
                      - replicas
                      - ready
                      - updated
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - name
