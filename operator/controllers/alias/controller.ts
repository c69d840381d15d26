import { INDEX_ALIASES, type IndexAlias } from '../../api/index-alias.ts';
import { holdsUnless } from '../conditions.ts';
import { notReady } from '../controller.ts';
import { declarationOf } from '../declarations.ts';
import { checkNameIsFree, dependentController } from '../dependent.ts';
import { convergeAlias, withoutAlias } from './converge.ts';
import { withCutoversFollowed } from './cutovers.ts';
import { pointersOf } from './point-alias.ts';

export const aliasController = dependentController<IndexAlias>({
  definition: INDEX_ALIASES,
  stalled: notReady,
  cleanUp: (state, { metadata }, context) => withoutAlias(state, metadata.name, context),

  async reconcile(resource, master, { objects }) {
    const { name } = resource.metadata;
    // In a commit of its own, which a spec that is refused does not hold up.
    await master.change(`follow-alias[${name}]`, (state) => ({
      state: withCutoversFollowed(state, name),
      result: undefined,
    }));
    await master.change(`declare-alias[${name}]`, (state, context) => {
      checkNameIsFree(state, objects, INDEX_ALIASES, resource);
      return { state: convergeAlias(state, name, resource.spec.targets, context), result: undefined };
    });
    const indices = [...pointersOf(master.state, name).keys()].sort();
    const move = declarationOf(master.state, 'IndexAlias', name)?.moves.at(-1);
    const message = move
      ? `reindex ${move.job} has moved the alias from [${move.target}] to [${move.to}], which the spec can now name`
      : 'the alias points where the spec says';
    return {
      status: { phase: 'Ready', indices, cutover: move && { job: move.job, index: move.to } },
      findings: [holdsUnless('Ready', undefined, message)],
    };
  },
});
