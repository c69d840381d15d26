# Made from operator/api by `npm run generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: reindexjobs.sherd.dev
  annotations:
    helm.sh/resource-policy: keep
spec:
  group: sherd.dev
  scope: Namespaced
  names:
    kind: ReindexJob
    plural: reindexjobs
    singular: reindexjob
    shortNames:
      - rij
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
        - name: Phase
          type: string
          jsonPath: .status.phase
        - name: Copied
          type: integer
          jsonPath: .status.copied
        - name: Total
          type: integer
          jsonPath: .status.total
        - name: Rate
          type: integer
          jsonPath: .status.rate
        - name: Lag
          type: integer
          jsonPath: .status.lag
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          description: Copies documents to another index while they are read and written. Deleting it cancels it.
          required:
            - spec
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
                source:
                  type: object
                  properties:
                    index:
                      type: string
                      minLength: 1
                      maxLength: 255
                      description: An index, a pattern or an alias, whose filter and routing then apply.
                    query:
                      description: Only the documents that match are copied.
                      type: object
                      x-kubernetes-preserve-unknown-fields: true
                  required:
                    - index
                  description: What to copy.
                dest:
                  type: object
                  properties:
                    index:
                      type: string
                      minLength: 1
                      maxLength: 255
                      description: A SearchIndex or a plain index, which must be empty. The job waits until it exists.
                    routing:
                      default: Keep
                      description: Whether the documents, and the alias, keep their routing values.
                      type: string
                      enum:
                        - Keep
                        - Discard
                  required:
                    - index
                  description: Where to copy it.
                script:
                  description: "A script that changes each document, as in the REST API: `source` and `params`."
                  type: object
                  x-kubernetes-preserve-unknown-fields: true
                requestsPerSecond:
                  description: The most documents to copy in a second. It can be edited while they are copied.
                  type: integer
                  minimum: 1
                  maximum: 2147483647
                cutover:
                  description: Moves an alias to the copy once that has caught up with the source. Without this, the job ends there.
                  type: object
                  properties:
                    alias:
                      type: string
                      minLength: 1
                      maxLength: 255
                      description: The alias to move.
                    allAliases:
                      default: false
                      description: Whether every other alias of the source moves too.
                      type: boolean
                    dropFilter:
                      default: false
                      description: Whether the alias loses its filter.
                      type: boolean
                    cleanup:
                      default: None
                      description: What to delete from the source after the alias has moved.
                      type: string
                      enum:
                        - None
                        - DeleteCopiedDocuments
                        - DeleteSourceIndices
                    maxPause:
                      default: 5s
                      description: The longest that writes wait for a cutover. One that takes longer is given up, and tried again.
                      type: string
                      maxLength: 16
                      pattern: ^\d+(d|h|m|s|ms)$
                  required:
                    - alias
              required:
                - clusterRef
                - source
                - dest
              x-kubernetes-validations:
                - rule: "(has(self.source) ? has(oldSelf.source) && self.source == oldSelf.source : !has(oldSelf.source)) &&
                    (has(self.dest) ? has(oldSelf.dest) && self.dest == oldSelf.dest : !has(oldSelf.dest)) &&
                    (has(self.script) ? has(oldSelf.script) && self.script == oldSelf.script : !has(oldSelf.script)) &&
                    (has(self.cutover) ? has(oldSelf.cutover) && self.cutover == oldSelf.cutover :
                    !has(oldSelf.cutover))"
                  message: only requestsPerSecond can be changed; delete the job and make another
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
                  description: How far the job has come.
                  type: string
                  enum:
                    - Pending
                    - Copying
                    - CatchingUp
                    - CuttingOver
                    - CleaningUp
                    - Succeeded
                    - Failed
                total:
                  description: The documents to copy.
                  type: integer
                  minimum: 0
                copied:
                  description: The documents copied so far.
                  type: integer
                  minimum: 0
                rate:
                  description: Documents a second.
                  type: integer
                  minimum: 0
                lag:
                  description: The changes to the source that are yet to be copied.
                  type: integer
                  minimum: 0
                cleaned:
                  description: The documents that the cleanup has deleted from the source.
                  type: integer
                  minimum: 0
                startTime:
                  description: When the wait for its indices ended.
                  type: string
                  format: date-time
                cutoverTime:
                  description: When the alias moved.
                  type: string
                  format: date-time
                completionTime:
                  description: When it succeeded or failed.
                  type: string
                  format: date-time
