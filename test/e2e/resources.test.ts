import { expect, inject, test } from 'vitest';
import { CLUSTER, example, NODE_PODS, resource, useSite } from './testing/site.ts';
import { installChart, OPERATOR_NAMESPACE, run } from './testing/tools.ts';

const site = useSite('resources');
const { kubectl } = site;
const [cluster] = example('cluster');
const pool = { ...cluster.spec.nodePools[0], replicas: 1 };

const settingsOf = async (name) => Object.values(await site.rest.get(`/${name}/_settings?flat_settings`))[0].settings;

test('an operator that may see one namespace alone runs a cluster there', async () => {
  await installChart(inject('image'), '--set', `watchNamespaces={${site.namespace}}`);
  const account = `--as=system:serviceaccount:${OPERATOR_NAMESPACE}:sherd-operator`;
  await expect(run('kubectl', ['get', 'secrets', '-n', 'kube-system', account])).rejects.toThrow('Forbidden');
  const allocation = { awareness: ['topology.kubernetes.io/zone'] };
  await kubectl.apply({ ...cluster, spec: { nodePools: [pool], allocation, deletionPolicy: 'Delete' } });
  await site.reaches(CLUSTER, { phase: 'Ready', nodes: 1 });
  await site.connect();
});

test("a node has its host's zone as an attribute", async () => {
  const [{ spec }] = await kubectl.list(NODE_PODS);
  const zone = (await kubectl.get(`node/${spec.nodeName}`)).metadata.labels['topology.kubernetes.io/zone'];
  const [{ attributes }] = Object.values((await site.rest.get('/_nodes')).nodes);
  expect(attributes).toEqual({ k8s_pool: 'main', k8s_pod: 'quickstart-main-0', 'topology.kubernetes.io/zone': zone });
});

test('the API server refuses what must not change', async () => {
  await kubectl.apply(resource('SearchIndex', 'books', { replicas: 0, settings: { refresh_interval: '2s' } }));
  await expect(kubectl.edit('six/books', { clusterRef: { name: 'other' } })).rejects.toThrow(
    'clusterRef cannot be changed',
  );
  await expect(kubectl.edit('six/books', { lifecycle: {} })).rejects.toThrow('lifecycle cannot be added or removed');
  await expect(kubectl.set(CLUSTER, 'nodePools/0/storage/size', '1000Mi')).rejects.toThrow('storage cannot shrink');
  await expect(kubectl.set(CLUSTER, 'nodePools/0/storage/storageClassName', 'fast')).rejects.toThrow(
    'cannot be changed',
  );
  await expect(kubectl.apply({ ...cluster, metadata: { name: 'a.b' } })).rejects.toThrow('must start with a letter');
  expect(await kubectl('explain searchindex.spec.shards')).toContain('reshards online');
});

test('drift through REST is undone, and what the spec does not name is left alone', async () => {
  await site.reaches('six/books', { phase: 'Ready' });
  await site.rest.put('/books/_settings', { refresh_interval: '9s', max_result_window: 50 });
  await expect
    .poll(() => settingsOf('books'))
    .toMatchObject({ 'index.refresh_interval': '2s', 'index.max_result_window': '50' });
  await site.rest.delete('/books-000001/_alias/books');
  await expect.poll(() => site.rest.get('/_alias/books')).toHaveProperty('books-000001');
});

test("an invalid mapping is reported in the engine's words, and mending it is enough", async () => {
  await kubectl.edit('six/books', { mappings: { properties: { title: { type: 'txet' } } } });
  await site.reaches('six/books', {
    health: 'green',
    Ready: { reason: 'Refused', message: expect.stringContaining('[txet]') },
  });
  await expect
    .poll(() => kubectl('get events --field-selector type=Warning,involvedObject.name=books'))
    .toContain('txet');
  await kubectl.edit('six/books', { mappings: { properties: { title: { type: 'text' } } } });
  await site.reaches('six/books', { phase: 'Ready', index: 'books-000001' });
});

test('one name has one owner, until that one is deleted', async () => {
  await site.rest.put('/plain', { settings: { number_of_replicas: 0 } });
  await kubectl.apply(resource('IndexAlias', 'books', { targets: [{ index: 'plain' }] }));
  await site.reaches('sal/books', {
    Ready: { reason: 'NameTaken', message: expect.stringContaining('SearchIndex books') },
  });
  await kubectl('delete six/books');
  await site.reaches('sal/books', { phase: 'Ready', indices: ['plain'] });
  expect(await site.rest.send('HEAD', '/books-000001')).toMatchObject({ status: 200 });
});

test('a larger size grows the volume in place, or says why it cannot', async () => {
  const { storageClassName } = (await kubectl.get('pvc/data-quickstart-main-0')).spec;
  const { allowVolumeExpansion } = await kubectl.get(`storageclass/${storageClassName}`);
  await kubectl.set(CLUSTER, 'nodePools/0/storage/size', '2Gi');
  await site.reaches(CLUSTER, { phase: allowVolumeExpansion ? 'Ready' : 'VolumeCannotGrow' });
  const capacity = async () => (await kubectl.get('pvc/data-quickstart-main-0')).status.capacity.storage;
  await expect.poll(capacity).toBe(allowVolumeExpansion ? '2Gi' : '1Gi');
});

test('replacing a pool moves its shards to the new one before its pods go', async () => {
  await site.rest.load('plain', [{ title: 'kept' }]);
  await kubectl.edit(CLUSTER, { nodePools: [{ ...pool, name: 'next' }] });
  await site.reaches(CLUSTER, { phase: 'Ready', pools: [{ name: 'next', ready: 1 }] });
  await expect.poll(() => kubectl.names('statefulsets,pvc')).toEqual(['quickstart-next', 'data-quickstart-next-0']);
  expect(await site.rest.ids('books')).toEqual(['1']);
});

test('a declared backup takes snapshots to a volume, keeps one, and can be restored', async () => {
  const spec = { accessModes: ['ReadWriteOnce'], resources: { requests: { storage: '1Gi' } } };
  await kubectl.apply({ apiVersion: 'v1', kind: 'PersistentVolumeClaim', metadata: { name: 'snapshots' }, spec });
  const backup = { repository: { volume: { claimName: 'snapshots' } }, schedule: '2s', retention: { maxCount: 1 } };
  await expect(kubectl.edit(CLUSTER, { backup: { repository: {} } })).rejects.toThrow('one of s3 and volume');
  await kubectl.edit(CLUSTER, { backup, settings: { 'slm.minimum_interval': '1s' } });
  await site.reaches(CLUSTER, { phase: 'Ready', BackedUp: { status: 'True' } });
  const deleted = async () => (await site.rest.get('/_slm/policy'))['sherd-backup'].stats.snapshots_deleted;
  await expect.poll(deleted).toBeGreaterThan(0);

  await kubectl.edit(CLUSTER, { backup: { schedule: null, retention: null } });
  await site.reaches(CLUSTER, { BackedUp: { reason: 'NoSchedule' } });
  await site.rest.post('/_snapshot/sherd-backup/_cleanup');
  const { snapshot } = (await site.rest.get('/_snapshot/sherd-backup/*')).snapshots.at(-1);
  const renamed = { indices: 'plain', rename_pattern: 'plain', rename_replacement: 'restored' };
  await site.rest.post(`/_snapshot/sherd-backup/${snapshot}/_restore?wait_for_completion`, renamed);
  expect(await site.rest.ids('restored')).toEqual(['1']);
});

test('helm uninstall keeps the resources, and the cluster serves on', async () => {
  await run('helm', ['uninstall', 'sherd', '-n', OPERATOR_NAMESPACE, '--wait']);
  try {
    expect(await kubectl.names('sherd')).toContain('quickstart');
    expect(await site.rest.ids('books')).toEqual(['1']);
  } finally {
    await installChart(inject('image'), '--set', 'replicas=0');
  }
});

test('under deletionPolicy: Delete, nothing of the cluster is left', async () => {
  await kubectl(`delete ${CLUSTER}`);
  await expect.poll(() => kubectl.names('pods,pvc,secrets,services,pdb -l sherd.dev/cluster')).toEqual([]);
});
