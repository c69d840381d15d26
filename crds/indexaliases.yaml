# Made from operator/api by `npm run generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: indexaliases.sherd.dev
  annotations:
    helm.sh/resource-policy: keep
spec:
  group: sherd.dev
  scope: Namespaced
  names:
    kind: IndexAlias
    plural: indexaliases
    singular: indexalias
    shortNames:
      - sal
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
        - name: Indices
          type: string
          jsonPath: .status.indices
        - name: Phase
          type: string
          jsonPath: .status.phase
        - name: Age
          type: date
          jsonPath: .metadata.creationTimestamp
      schema:
        openAPIV3Schema:
          type: object
          description: Another name for one or more indices, or for one tenant's part of them.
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
                targets:
                  minItems: 1
                  maxItems: 256
                  type: array
                  items:
                    type: object
                    properties:
                      index:
                        type: string
                        minLength: 1
                        maxLength: 255
                        description: A SearchIndex, which stands for its current generation, or a plain index or data stream.
                      routing:
                        description: The routing value of every read and write through the alias.
                        type: string
                        minLength: 1
                      filter:
                        description: A query that every search through the alias must also match.
                        type: object
                        x-kubernetes-preserve-unknown-fields: true
                      isWriteIndex:
                        description: Whether writes go here. A sole index takes them unless this is false.
                        type: boolean
                    required:
                      - index
                  x-kubernetes-list-type: map
                  x-kubernetes-list-map-keys:
                    - index
                  x-kubernetes-validations:
                    - rule: self.filter(t, has(t.isWriteIndex) && t.isWriteIndex).size() <= 1
                      message: only one target can be the write index
                  description: What the alias points to. An edit takes effect in one step, once all its targets exist.
                deletionPolicy:
                  default: Retain
                  description: Whether the alias outlives this resource. No document is deleted either way.
                  type: string
                  enum:
                    - Retain
                    - Delete
              required:
                - clusterRef
                - targets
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
                indices:
                  description: The indices and data streams that the alias points to.
                  type: array
                  items:
                    type: string
                cutover:
                  description: A reindex has moved the alias. That stands for as long as the spec names the old targets.
                  type: object
                  properties:
                    job:
                      type: string
                      description: The live reindex that moved it. That of a ReindexJob is named as its Kubernetes Job.
                    index:
                      type: string
                      description: Where it points now.
                  required:
                    - job
                    - index
