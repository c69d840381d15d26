import { INDEX_ALIASES, type IndexAlias } from '../../api/index-alias.ts';
import { holdsUnless } from '../conditions.ts';
import { notReady } from '../controller.ts';
import { checkNameIsFree, dependentController } from '../dependent.ts';
import { convergeAlias, withoutAlias } from './converge.ts';
import { pointersOf } from './point-alias.ts';

export const aliasController = dependentController<IndexAlias>({
  definition: INDEX_ALIASES,
  stalled: notReady,
  cleansUp: ({ spec }) => spec.deletionPolicy === 'Delete',
  cleanUp: (state, { metadata }, context) => withoutAlias(state, metadata.name, context),

  async reconcile(resource, master, { objects }) {
    const { name } = resource.metadata;
    await master.change(`declare-alias[${name}]`, (state, context) => {
      checkNameIsFree(state, objects, INDEX_ALIASES, resource);
      return { state: convergeAlias(state, name, resource.spec.targets, context), result: undefined };
    });
    const indices = [...pointersOf(master.state, name).keys()].sort();
    return {
      status: { phase: 'Ready', indices },
      findings: [holdsUnless('Ready', undefined, 'the alias points where the spec says')],
    };
  },
});
