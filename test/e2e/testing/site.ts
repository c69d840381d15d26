import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, beforeAll, beforeEach, expect, inject } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { SeededRandom } from '../../../engine/base/testing/random.ts';
import { Workload } from '../../cluster/testing/workload.ts';
import { restClient } from '../../testing/client.ts';
import { createNamespace, kubectlIn, OPERATOR_NAMESPACE, OPERATOR_PODS, ROOT } from './tools.ts';

export const CLUSTER = 'searchcluster/quickstart';
export const NODE_PODS = 'pods -l app.kubernetes.io/component=node';

export const LOAD_MAPPING = {
  properties: { id: { type: 'keyword' }, value: { type: 'long' }, tokens: { type: 'long' } },
};

const PACE_MILLIS = 100;
const operators = kubectlIn(OPERATOR_NAMESPACE);

export function example(name: string) {
  return parseAllDocuments(readFileSync(join(ROOT, `examples/${name}.yaml`), 'utf8')).map((document) =>
    document.toJS(),
  );
}

/** A resource in the examples' cluster. */
export function resource(kind: string, name: string, spec: object) {
  return {
    apiVersion: 'sherd.dev/v1alpha1',
    kind,
    metadata: { name },
    spec: { clusterRef: { name: 'quickstart' }, ...spec },
  };
}

/** A namespace of its own for the tests of one file, which prints what it knows when one of them fails. */
export function useSite(purpose: string) {
  const site = new Site(`e2e-${purpose}-${randomUUID().slice(0, 6)}`);
  beforeAll(() => createNamespace(site.namespace));
  beforeEach(({ onTestFailed }) => onTestFailed(async () => console.error(await site.diagnose())));
  afterAll(() => site.close());
  return site;
}

class Site {
  /** The REST API, through a pod that calls the Service. */
  rest;
  /** What a `Workload` sends its requests to. */
  nodes = [];
  #forward;
  #workloads = [];

  constructor(namespace: string) {
    this.namespace = namespace;
    this.kubectl = kubectlIn(namespace);
  }

  /** The status of a resource with its conditions by type, or nothing until the operator has seen its latest spec. */
  async status(name: string) {
    const { metadata, status } = await this.kubectl.get(name);
    if (status?.observedGeneration !== metadata.generation) return undefined;
    return { ...status, ...Object.fromEntries(status.conditions.map((condition) => [condition.type, condition])) };
  }

  reaches(name: string, status: object) {
    return expect.poll(() => this.status(name)).toMatchObject(status);
  }

  async settled() {
    const [{ replicas }] = (await this.kubectl.get(CLUSTER)).spec.nodePools;
    await this.reaches(CLUSTER, { phase: 'Ready', health: 'green' });
    const quiet = { status: 'green', relocating_shards: 0, number_of_data_nodes: replicas };
    await expect.poll(() => this.rest.get('/_cluster/health')).toMatchObject(quiet);
  }

  async copies(index: string) {
    const rows = await this.rest.get(`/_cat/shards/${index}?format=json`);
    return rows.map(({ shard, prirep, node }) => ({
      shard: Number(shard),
      primary: prirep === 'p',
      node: { name: node },
    }));
  }

  /** To the Service, or to one pod. */
  async connect(pod?: string) {
    const { url } = await this.status(CLUSTER);
    const secret = (name, part, key) => ({ name, valueFrom: { secretKeyRef: { name: `quickstart-${part}`, key } } });
    const relay = {
      name: 'relay',
      image: inject('image'),
      command: ['node', '--input-type=module', '-e', readFileSync(join(import.meta.dirname, 'relay.js'), 'utf8')],
      env: [
        { name: 'SERVICE', value: pod ? url.replace('quickstart-http', `${pod}.quickstart-nodes`) : url },
        secret('CA', 'ca', 'ca.crt'),
        secret('USERNAME', 'admin', 'username'),
        secret('PASSWORD', 'admin', 'password'),
      ],
      readinessProbe: { tcpSocket: { port: 8000 }, periodSeconds: 1 },
      securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: ['ALL'] } },
    };
    const securityContext = { runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } };
    const spec = { containers: [relay], securityContext, terminationGracePeriodSeconds: 1 };
    await this.kubectl.apply({ apiVersion: 'v1', kind: 'Pod', metadata: { name: 'relay' }, spec });
    await this.kubectl('wait --for=condition=Ready --timeout=3m pod/relay');
    this.#forward = spawn('kubectl', ['-n', this.namespace, 'port-forward', 'relay', ':8000'], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    const { value: line } = await createInterface({ input: this.#forward.stdout })[Symbol.asyncIterator]().next();
    this.#forward.stdout.resume();
    const port = Number(/:(\d+) ->/.exec(line)[1]);
    this.rest = restClient(`http://127.0.0.1:${port}`);
    this.nodes = [{ name: 'the Service', port, rest: this.rest }];
  }

  /** Starts clients that keep a record of what they were told. `fields` go into each of their documents. */
  async load(name: string, fields = {}) {
    await this.rest.put(`/${name}/_mapping`, LOAD_MAPPING);
    const workload = new Workload(this, name, new SeededRandom(this.#workloads.length), undefined, {
      pace: PACE_MILLIS,
      fields,
      prefix: `${name}-`,
    });
    this.#workloads.push(workload);
    await workload.progress(10);
    return workload;
  }

  /** Kills a node's process, and then its pod, which must share its process namespace. */
  async crashNode(pod: string) {
    const { nodes } = await this.rest.get(`/_nodes/${pod}/process`);
    await crash(this.kubectl, pod, Object.values(nodes)[0].process.id);
  }

  async diagnose() {
    const attempt = (output) => output.catch((error) => error.message);
    const parts = await Promise.all(
      [
        this.kubectl('get sherd,pods,pvc,jobs -o wide'),
        this.kubectl
          .list('sherd')
          .then((items) =>
            items.map(({ metadata, status }) => `${metadata.name}: ${JSON.stringify(status)}`).join('\n'),
          ),
        this.kubectl('get events --field-selector type=Warning'),
        this.kubectl('logs -l sherd.dev/cluster --prefix --tail=25 --ignore-errors'),
        operators('get pods'),
        operators(`logs -l ${OPERATOR_PODS} --prefix --tail=50 --ignore-errors`),
        this.rest?.get('/_cat/shards?v') ?? Promise.resolve(''),
      ].map(attempt),
    );
    return parts.join('\n');
  }

  async disconnect() {
    await Promise.all(this.#workloads.map((workload) => workload.stop()));
    this.#forward?.kill();
  }

  async close() {
    await this.disconnect();
    await this.kubectl(`delete namespace ${this.namespace} --ignore-not-found --wait=false`);
  }
}

export async function leader() {
  return (await operators.get('lease/sherd-operator')).spec.holderIdentity;
}

/** Kills the leading operator, so that it frees nothing. Gives the name of its pod. */
export async function crashLeader() {
  const pod = await leader();
  const lines = (await operators(`logs ${pod}`)).trim().split('\n');
  await crash(operators, pod, JSON.parse(lines.find((line) => line.includes('"msg":"ready"'))).pid);
  return pod;
}

/** The first process of a namespace cannot be killed from within it, so the operator must not be that. */
export async function makeOperatorsKillable() {
  await operators.edit('deployment/sherd-operator', { template: { spec: { shareProcessNamespace: true } } });
  await scaleOperators(2);
}

export async function scaleOperators(replicas: number) {
  await operators(`scale deployment/sherd-operator --replicas=${replicas}`);
  await operators('rollout status deployment/sherd-operator --timeout=3m');
  await expect.poll(() => operators.names(`pods -l ${OPERATOR_PODS}`)).toHaveLength(replicas);
}

async function crash(kubectl, pod: string, processId: number) {
  const signal = (name) => kubectl(`exec ${pod} -- sh -c`, `kill -${name} ${processId}`);
  expect(processId).toBeGreaterThan(1);
  await expect.poll(() => signal(0)).toBe('');
  // The container's end takes the shell with it, so only the trial above can be relied on to report.
  await signal('KILL').catch(() => {});
  await kubectl(`delete pod ${pod} --force --grace-period=0 --ignore-not-found --wait=false`);
}
