import { expect, test } from 'vitest';
import { nodeCommand } from '../../cli/node.ts';
import { INSTALLATION, searchCluster } from '../testing/resources.ts';
import { statefulSet } from './stateful-set.ts';

function setOf(pool, current) {
  const cluster = searchCluster({ nodePools: [{ name: 'main', replicas: 3, ...pool }] });
  return statefulSet(cluster, cluster.spec.nodePools[0], INSTALLATION, current).spec;
}

const containerOf = (pool) => setOf(pool).template.spec.containers[0];

test("a pod's arguments are ones that `sherd node` takes, and a user's text is not expanded", () => {
  const [command, ...args] = containerOf({ tier: 'hot', attributes: { rack: '$(POD_IP)' } }).args;
  expect([command, nodeCommand.parseOptions(args).unknown]).toEqual(['node', []]);
  expect(nodeCommand.opts()).toMatchObject({
    tiers: ['data_content', 'data_hot'],
    attribute: { rack: '$$(POD_IP)', k8s_pod: '$(POD_NAME)', k8s_pool: 'main' },
    transportServerName: 'search.shop',
  });
});

test('a podTemplate merges by name, and cannot take a pod out of its StatefulSet', () => {
  const containers = [
    { name: 'sidecar', image: 'proxy' },
    { name: 'sherd', env: [{ name: 'TZ', value: 'UTC' }] },
  ];
  const metadata = { labels: { team: 'a', 'sherd.dev/cluster': 'other' } };
  const { template } = setOf({ podTemplate: { metadata, spec: { containers, securityContext: { runAsUser: null } } } });
  expect(template.metadata.labels).toMatchObject({ team: 'a', 'sherd.dev/cluster': 'search' });
  expect(template.spec.containers.map(({ image }) => image)).toEqual(['sherd:1', 'proxy']);
  expect(template.spec.containers[0].env).toEqual([...containerOf({}).env, { name: 'TZ', value: 'UTC' }]);
  expect(template.spec.securityContext).not.toHaveProperty('runAsUser');
});

test('fewer replicas or a larger volume change nothing in a StatefulSet that exists', () => {
  const spec = setOf({});
  expect(setOf({ replicas: 1, storage: { size: '20Gi' } }, { spec })).toEqual(spec);
  expect(setOf({ replicas: 4 }, { spec })).toEqual({ ...spec, replicas: 4 });
});

test('a node sizes itself by its memory limit, or by its request if it has no limit', () => {
  const source = (resources) => containerOf({ resources }).env.at(-1).valueFrom.resourceFieldRef.resource;
  expect([source(undefined), source({ requests: { memory: '1Gi' } })]).toEqual(['limits.memory', 'requests.memory']);
});
