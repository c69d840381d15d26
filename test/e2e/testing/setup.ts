import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createNamespace, installChart, kubectlIn, OPERATOR_NAMESPACE, run } from './tools.ts';

const KIND_CLUSTER = 'sherd-e2e';

/** Installs the chart in the cluster in `KUBECONFIG` if `SHERD_IMAGE` names an image there, and else in a new kind cluster. */
export default async function setup({ provide }) {
  await using teardown = new AsyncDisposableStack();
  const image = process.env.SHERD_IMAGE ?? (await startKind(teardown));
  const kubectl = kubectlIn(OPERATOR_NAMESPACE);
  // An earlier run may have left it.
  await kubectl(`delete namespace ${OPERATOR_NAMESPACE} --ignore-not-found`);
  await createNamespace(OPERATOR_NAMESPACE);
  teardown.defer(() => kubectl(`delete namespace ${OPERATOR_NAMESPACE} --wait=false`));
  // Each file starts the operators as it needs them.
  await installChart(image, '--set', 'replicas=0');
  teardown.defer(() => run('helm', ['uninstall', 'sherd', '-n', OPERATOR_NAMESPACE, '--ignore-not-found']));
  provide('image', image);
  const kept = teardown.move();
  return () => kept.disposeAsync();
}

async function startKind(teardown: AsyncDisposableStack) {
  const image = 'sherd:e2e';
  const folder = teardown.adopt(mkdtempSync(join(tmpdir(), 'sherd-e2e-')), (path) => rmSync(path, { recursive: true }));
  process.env.KUBECONFIG = join(folder, 'kubeconfig');
  await run('docker', ['build', '--tag', image, '.']);
  await run('kind', ['create', 'cluster', '--name', KIND_CLUSTER, '--config', 'test/e2e/kind.yaml', '--wait', '3m']);
  teardown.defer(() => run('kind', ['delete', 'cluster', '--name', KIND_CLUSTER]));
  await run('kind', ['load', 'docker-image', image, '--name', KIND_CLUSTER]);
  return image;
}
