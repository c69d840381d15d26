import { REINDEX_JOBS, type ReindexJob } from '../api/reindex-job.ts';
import type { SearchCluster } from '../api/search-cluster.ts';
import { type Job, ownerReference } from '../kube/kinds.ts';
import { DATA_VOLUME, labelsOf, runNameOf } from './names.ts';
import { overlay } from './overlay.ts';
import { type Installation, nodePod } from './pod.ts';

/**
 * One pod: a node without data, which does the copying. The Job makes no second pod. Its wait for one would double with
 * each eviction, up to six minutes, while the source's logs grow; so the operator replaces the Job instead.
 */
export function runnerJob(job: ReindexJob, cluster: SearchCluster, installation: Installation): Job {
  const name = runNameOf(job);
  const { resources, podTemplate } = cluster.spec.reindexJobs;
  const labels = { ...labelsOf(cluster.metadata), 'app.kubernetes.io/component': 'reindex' };
  const pod = nodePod(cluster, installation, resources, [`--reindex-job=${name}`]);
  const volumes = [...(pod.volumes ?? []), { name: DATA_VOLUME, emptyDir: {} }];
  const template = overlay({ spec: { ...pod, volumes, restartPolicy: 'Never' } }, podTemplate);
  return {
    metadata: { name, namespace: job.metadata.namespace, labels, ownerReferences: [ownerReference(REINDEX_JOBS, job)] },
    spec: { backoffLimit: 0, template: overlay(template, { metadata: { labels } }) },
  };
}
