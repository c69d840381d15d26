import { reasonOf, SherdError } from '../../base/errors.ts';
import type { RepositoryDefinition } from '../../cluster/snapshots/entries.ts';
import { readOnly } from '../../cluster/snapshots/repository-settings.ts';
import { sourceOf } from '../../repository/blob-store.ts';
import { defineAction } from '../../transport/transport.ts';
import { surveyNodes } from '../admin/node-survey.ts';
import type { NodeContext } from '../node-context.ts';
import { dataNodeIds } from './runner.ts';

interface Probe {
  readonly definition: RepositoryDefinition;
  /** A file that the coordinator has written, unless the repository is read-only. */
  readonly key: string | undefined;
}

export const probeRepository = defineAction<Probe, void>('snapshot/probe');

/** Shows that every data node sees the same files and may write, and returns their ids. */
export async function verifyRepository(node: NodeContext, definition: RepositoryDefinition): Promise<string[]> {
  const { store } = await node.repositories.open(definition);
  const { state } = node.cluster;
  const ids = dataNodeIds(state);
  const key = readOnly.get(definition.settings) ? undefined : `probes/${node.newId()}`;
  try {
    if (key && (!(await store.create(key, Buffer.from(key))) || (await store.create(key, Buffer.from(key))))) {
      throw new Error('the store lets a conditional write replace a file, so two writers could damage the repository');
    }
    const { failures } = await surveyNodes(node, ids, probeRepository, { definition, key });
    const problems = Array.from(failures, ([id, { reason }]) => `node [${state.nodes.get(id)?.name}]: ${reason}`);
    if (problems.length > 0) throw new Error(problems.join('; '));
    return ids;
  } catch (error) {
    throw new SherdError('repository_verification_exception', `[${definition.name}] is not usable: ${reasonOf(error)}`);
  } finally {
    // If this fails, the next sweep takes the file.
    if (key) await store.remove(key).catch(() => {});
  }
}

export async function answerProbe({ repositories, newId }: NodeContext, { definition, key }: Probe): Promise<void> {
  const { store } = await repositories.open(definition);
  await store.list('catalogue');
  if (key === undefined) return;
  if ((await store.read(key))?.toString() !== key) {
    throw new Error('it cannot see a file that another node wrote; the location must be shared by all nodes');
  }
  const own = `${key}.${newId()}`;
  await store.write(own, sourceOf(Buffer.from(own)));
  await store.remove(own);
}
