import type { CommandContext } from '../../../engine/cluster/command.ts';
import { removeIndex } from '../../../engine/cluster/metadata/index-commands.ts';
import { type ClusterState, withoutEntry } from '../../../engine/cluster/state.ts';
import { SEARCH_INDICES, type SearchIndex } from '../../api/search-index.ts';
import { attempt, Blocked } from '../conditions.ts';
import { notReady } from '../controller.ts';
import { declarationOf } from '../declarations.ts';
import { checkNameIsFree, dependentController } from '../dependent.ts';
import { convergeDataStream, withoutDataStream } from './data-stream.ts';
import { fillNextGeneration } from './fill.ts';
import { convergeGenerations, generationsOf } from './generations.ts';
import { indexReport } from './status.ts';

export const indexController = dependentController<SearchIndex>({
  definition: SEARCH_INDICES,
  stalled: notReady,
  cleanUp: withoutSearchIndex,

  async reconcile(resource, master, context) {
    const {
      metadata: { name },
      spec,
    } = resource;
    let note: string | undefined;
    const obstacle = await attempt(async () => {
      const misfit = await master.change(`declare-index[${name}]`, (state, command) => {
        checkNameIsFree(state, context.objects, SEARCH_INDICES, resource);
        // An index that is made before there are nodes would count against a limit of none.
        if (state.nodes.size === 0 && !state.declarations.has(name))
          throw new Blocked('WaitingForCluster', 'no node has joined yet', { passing: true });
        return spec.lifecycle
          ? convergeDataStream(state, name, spec, spec.lifecycle, command)
          : convergeGenerations(state, name, spec, command);
      });
      if (!spec.lifecycle) return fillNextGeneration(resource, misfit, master.state, context.objects);
      note = misfit && `the spec applies in full from the next rollover: ${misfit}`;
      return undefined;
    });
    return indexReport(resource, master, context.clock.now(), obstacle, note);
  },
});

/** Deletes only what the resource has declared, and so nothing of a name that it never got. */
function withoutSearchIndex(
  state: ClusterState,
  { metadata: { name }, spec }: SearchIndex,
  context: CommandContext,
): ClusterState {
  const declaration = declarationOf(state, 'SearchIndex', name);
  if (!declaration || Boolean(spec.lifecycle) !== (declaration.current === undefined)) return state;
  const next = spec.lifecycle
    ? withoutDataStream(state, name, context)
    : generationsOf(state, declaration).reduce((left, index) => removeIndex(left, index, context.now), state);
  return withoutEntry(next, 'declarations', name);
}
