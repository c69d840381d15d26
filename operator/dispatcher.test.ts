import { expect, test } from 'vitest';
import { systemClock as clock } from '../engine/base/clock.ts';
import { silentLogger as logger } from '../engine/base/logger.ts';
import { SEARCH_CLUSTERS } from './api/search-cluster.ts';
import { Dispatcher } from './dispatcher.ts';
import { ApiError } from './kube/api.ts';
import { HostedMaster } from './masters/hosted-master.ts';
import { FakeApi } from './testing/fake-api.ts';
import { searchCluster } from './testing/resources.ts';

test('deleting a SearchCluster ends a commit that its namespace will never take', async () => {
  const [api, cluster, refused] = [new FakeApi(), searchCluster(), Promise.withResolvers()];
  const master = new HostedMaster({ api, clock, logger }, cluster.metadata, { committed() {}, changed() {} });
  await master.start();
  api.before = async () => {
    refused.resolve();
    throw new ApiError(403, 'the namespace is being terminated');
  };
  const change = master.change('test', (state) => ({ state: { ...state } }));
  await refused.promise;

  const objects = { get() {}, list: () => [], subscribe: (listener) => listener(SEARCH_CLUSTERS, cluster) };
  const dispatcher = new Dispatcher({ clock, objects, masters: { of: () => master } }, async () => {});
  dispatcher.start();
  await expect(change).rejects.toThrow('stepped down');
  dispatcher.stop();
});
