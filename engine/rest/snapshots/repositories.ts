import { settingsJson } from '../../cluster/metadata/settings-json.ts';
import { repositoriesMatching, repositoryNamed } from '../../cluster/snapshots/repositories.ts';
import { parseRepository } from '../../cluster/snapshots/repository-settings.ts';
import { awaitJob, runnerOf } from '../../coordinator/snapshots/runner.ts';
import { verifyRepository } from '../../coordinator/snapshots/verify.ts';
import type { Volume } from '../../repository/records.ts';
import { acceptLocalRead, byName, parseTimeouts, submitting } from '../admin/master-requests.ts';
import { type Route, route } from '../route.ts';

export const repositoryRoutes: readonly Route[] = [
  route(['PUT', 'POST'], ['/_snapshot/{repository}'], (request) => {
    const definition = parseRepository(request.required('repository'), request.requiredJson());
    const verifies = request.boolean('verify') ?? true;
    const register = submitting(request, 'putRepository', definition);
    return async (node) => {
      await (verifies ? verifyRepository(node, definition) : node.repositories.open(definition));
      return register(node);
    };
  }),
  route(['GET'], ['/_snapshot', '/_snapshot/{repository}'], (request) => {
    const names = request.list('repository');
    acceptLocalRead(request);
    return ({ cluster }) =>
      byName(repositoriesMatching(cluster.state, names), ({ type, settings }) => ({
        type,
        settings: settingsJson(settings),
      }));
  }),
  route(['DELETE'], ['/_snapshot/{repository}'], (request) =>
    submitting(request, 'deleteRepositories', { names: request.list('repository') ?? [] }),
  ),
  route(['POST'], ['/_snapshot/{repository}/_verify'], (request) => {
    const name = request.required('repository');
    parseTimeouts(request);
    return async (node) => {
      const { state } = node.cluster;
      const ids = await verifyRepository(node, repositoryNamed(state, name));
      return { nodes: Object.fromEntries(ids.map((id) => [id, { name: state.nodes.get(id)?.name }])) };
    };
  }),
  route(['POST'], ['/_snapshot/{repository}/_cleanup'], (request) => {
    const repository = request.required('repository');
    const { masterTimeout } = parseTimeouts(request);
    return async (node) => {
      const job = { id: node.newId(), repository, snapshots: [], runner: runnerOf(node) };
      const queue = (): Promise<unknown> => node.cluster.submit('startSnapshotDeletion', job, { masterTimeout });
      const { files, bytes } = (await awaitJob(node, job.id, queue)) as Volume;
      return { results: { deleted_bytes: bytes, deleted_blobs: files } };
    };
  }),
];
