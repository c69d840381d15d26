import { z } from 'zod';
import { backup, backupStatus } from './backup.ts';
import { API_VERSION, type Definition, type Resource, statusColumn } from './definition.ts';
import {
  commonStatus,
  count,
  deletionPolicy,
  duration,
  figures,
  freeForm,
  health,
  keyedBy,
  positive,
  rules,
} from './fields.ts';

const quantities = z.record(z.string(), z.custom<string | number>().meta({ 'x-kubernetes-int-or-string': true }));

const resources = z.strictObject({
  requests: quantities.optional().describe('What the scheduler reserves.'),
  limits: quantities.optional().describe('The node sizes its caches and buffers from the memory limit.'),
});

const podTemplate = freeForm(
  'Merged over the generated pod template. Items that have a `name` merge by it; the container is named `sherd`.',
);

const storage = z
  .strictObject({
    size: z
      .string()
      .max(16)
      .regex(/^[1-9]\d*(\.\d+)?([KMGTP]i|[kMGTP])?$/)
      .meta(rules(['!quantity(self).isLessThan(quantity(oldSelf))', 'storage cannot shrink']))
      .default('10Gi')
      .describe("The size of each node's volume. Raising it grows the volumes, if their storage class allows that."),
    storageClassName: z.string().max(253).optional().describe('By default, the default storage class.'),
  })
  .meta(
    rules([
      'has(self.storageClassName) ? has(oldSelf.storageClassName) && self.storageClassName == oldSelf.storageClassName : !has(oldSelf.storageClassName)',
      'storageClassName cannot be changed; add a pool with the new class and remove this one',
    ]),
  );

const nodePool = z.strictObject({
  name: z
    .string()
    .max(15)
    .regex(/^[a-z0-9]([-a-z0-9]*[a-z0-9])?$/)
    .describe('The StatefulSet is named `<cluster>-<pool>`.'),
  replicas: count.describe('The number of nodes. Lowering it first moves the shards off the nodes that go.'),
  tier: z
    .enum(['hot', 'warm', 'cold', 'none'])
    .optional()
    .describe('New indices start on `hot` nodes, and `none` only coordinates. By default a node is in every tier.'),
  attributes: z
    .record(z.string(), z.string().min(1))
    .optional()
    .describe('Node attributes, for allocation filters. `k8s_pool` and `k8s_pod` are always set.'),
  resources: resources
    .default({ requests: { cpu: '500m', memory: '2Gi' }, limits: { memory: '2Gi' } })
    .describe("The compute resources of each node's container."),
  storage: storage.prefault({}).describe("Each node's volume."),
  podTemplate,
});

const spec = z.strictObject({
  image: z.string().min(1).optional().describe("The nodes' image. By default, the operator's own."),
  nodePools: z
    .array(nodePool)
    .min(1)
    .max(32)
    .meta(keyedBy('name'))
    .describe('Groups of like nodes. Removing a pool drains it first.'),
  allocation: z
    .strictObject({
      maxShardsPerNode: positive.optional().describe('No node holds more copies; a copy past it stays unassigned.'),
      nodeLeftDelay: duration
        .default('60s')
        .describe("How long a lost node's replicas wait for it before they are rebuilt elsewhere."),
      awareness: z
        .array(z.string().min(1))
        .optional()
        .describe("Labels of Kubernetes nodes, or pool attributes, over whose values each shard's copies are spread."),
    })
    .prefault({})
    .describe('Where shards may go.'),
  reindexJobs: z
    .strictObject({
      resources: resources
        .default({ requests: { cpu: '100m', memory: '256Mi' }, limits: { memory: '1Gi' } })
        .describe("The compute resources of each job's container."),
      podTemplate,
    })
    .prefault({})
    .describe("The pods of this cluster's ReindexJobs."),
  settings: freeForm('Cluster settings, as in the REST API. Those not named here are left alone.'),
  backup: backup
    .optional()
    .describe('Where [snapshots](backup.md) go, when they are taken, and how long they are kept.'),
  deletionPolicy: deletionPolicy.describe(
    'Whether the volumes, the cluster state and the credentials outlive this resource.',
  ),
});

const status = z.object({
  ...commonStatus,
  phase: z.string().optional().describe('`Ready`, or the reason of the `Ready` condition when it is not.'),
  health,
  nodes: count.optional().describe("The pools' nodes that have joined."),
  shards: count.optional().describe('The shard copies that are started.'),
  ...figures,
  url: z.string().optional().describe('Where the REST API is served inside Kubernetes.'),
  backup: backupStatus.optional().describe('The scheduled snapshots.'),
  pools: z
    .array(
      z.object({
        name: z.string().describe("The pool's name."),
        replicas: count.describe('Its pods, with those that are being drained.'),
        ready: count.describe('Those that have joined.'),
        updated: count.describe('Those that run the current template.'),
      }),
    )
    .meta(keyedBy('name'))
    .optional()
    .describe('Each pool that has a StatefulSet.'),
});

export type Resources = z.output<typeof resources>;
export type NodePool = z.output<typeof nodePool>;
export type ClusterStatus = z.output<typeof status>;
export type SearchCluster = Resource<z.output<typeof spec>, ClusterStatus>;

export const SEARCH_CLUSTERS: Definition<SearchCluster> = {
  apiVersion: API_VERSION,
  kind: 'SearchCluster',
  plural: 'searchclusters',
  shortName: 'scl',
  description: 'A cluster of search nodes, with its volumes, Services, certificates and admin password.',
  spec,
  status,
  // With a pool's name, it must leave room for the suffix of a StatefulSet's revision in a 63-character label.
  nameRule: [
    "self.metadata.name.matches('^[a-z]([-a-z0-9]{0,34}[a-z0-9])?$')",
    'the name must start with a letter, and have at most 36 lower-case letters, digits and hyphens',
  ],
  conditions: {
    Ready: 'The nodes are those of the spec, all have joined, and every primary is started.',
    Progressing: 'Pods are starting, draining or restarting. The message names the rule that a step waits on.',
    BackedUp: 'The last scheduled snapshot succeeded. A cluster that never had a schedule lacks this condition.',
    WellSized: 'The sizing advice has no finding about the nodes.',
  },
  columns: [
    statusColumn('Health', 'string'),
    statusColumn('Nodes', 'integer'),
    statusColumn('Shards', 'integer'),
    statusColumn('Documents', 'integer'),
    statusColumn('Size', 'string'),
    statusColumn('Phase', 'string'),
  ],
};
