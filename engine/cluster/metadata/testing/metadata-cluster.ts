import { ObjectReader } from '../../../base/object-reader.ts';
import { apply } from '../../commands.ts';
import { emptyState } from '../../state.ts';
import { readDefinition } from '../definition-json.ts';
import { selectIndices } from '../resolve.ts';
import { flattenIndexSettings } from '../settings-json.ts';
import { parseIndexTemplate } from '../template-json.ts';

export function definitionOf(body = {}) {
  return readDefinition(new ObjectReader(body, 'definition'));
}

/** A state that commands are applied to one by one, with no master, nodes or allocator. */
export function metadataCluster() {
  let ids = 0;
  const cluster = {
    state: emptyState('test', 'cluster-id'),
    now: Date.UTC(2024, 4, 17, 22, 30),
    run(type, request) {
      const context = { now: cluster.now, newId: () => `id${++ids}`.padEnd(22, '_'), reports: new Map() };
      const outcome = apply(cluster.state, { type, request }, context);
      cluster.state = outcome.state;
      return outcome.result;
    },
    index: (name) => cluster.state.indices.get(name),
    create: (name, body = {}) =>
      cluster.index(cluster.run('createIndex', { name, definition: definitionOf(body) }).index),
    set: (name, settings) =>
      cluster.run('updateIndexSettings', { selection: selectIndices([name]), changes: flattenIndexSettings(settings) }),
    template: (name, body) => cluster.run('putIndexTemplate', { name, template: parseIndexTemplate(body) }),
  };
  return cluster;
}
