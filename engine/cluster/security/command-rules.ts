import { isWildcard } from '../../base/wildcard.ts';
import type { Command, CommandType, RequestOf } from '../commands.ts';
import { expandDateMath } from '../metadata/date-math-name.ts';
import type { IndexDefinition } from '../metadata/entries.ts';
import { aliasesOf } from '../metadata/lookup.ts';
import { EVERY_STATE, type IndexSelection, patternSees, selectIndices, selectsAll } from '../metadata/resolve.ts';
import type { ClusterState } from '../state.ts';
import { forbidden, type Grant, grants, lacksPrivilege } from './grant.ts';
import { checkUse } from './viewer.ts';

/** The master resolves a command's names itself, and later; so each check here covers all that a name could come to mean. */
class Authority {
  readonly #state: ClusterState;
  readonly #grant: Grant;
  readonly #now: number;

  constructor(state: ClusterState, grant: Grant, now: number) {
    this.#state = state;
    this.#grant = grant;
    this.#now = now;
  }

  write(name: string): void {
    checkUse(this.#state, expandDateMath(name, this.#now), 'write');
  }

  manage(expressions: readonly string[]): void {
    const everything = selectIndices([], { expandWildcards: EVERY_STATE });
    for (const expression of this.#expanded(expressions)) {
      checkUse(this.#state, expression, 'manage');
      if (!isWildcard(expression)) continue;
      for (const alias of aliasesOf(this.#state).keys()) {
        if (patternSees(expression, alias, false, everything)) checkUse(this.#state, alias, 'manage');
      }
    }
  }

  /** Giving documents a further name must not let the key read or write those that it could not. */
  rename(from: readonly string[], to: readonly string[]): void {
    this.manage(from);
    if (to.length > 0) this.manage(to);
    for (const privilege of ['read', 'write'] as const) {
      if (!to.some((name) => grants(this.#grant, privilege, expandDateMath(name, this.#now)))) continue;
      const beyond = this.#expanded(from).find((name) => !grants(this.#grant, privilege, name));
      if (beyond !== undefined) throw lacksPrivilege(this.#grant, privilege, beyond);
    }
  }

  /** Taking an alias off an index that the key manages reaches no document, so its filter is no bar. */
  unname(aliases: readonly string[]): void {
    const beyond = this.#expanded(aliases).find((name) => !grants(this.#grant, 'manage', name));
    if (beyond !== undefined) throw lacksPrivilege(this.#grant, 'manage', beyond);
  }

  create(name: string, { aliases }: IndexDefinition): void {
    this.rename([name], [...aliases.keys()]);
  }

  /** An exclusion only takes names away, so it needs nothing. */
  #expanded(expressions: readonly string[]): string[] {
    if (selectsAll(expressions)) return ['*'];
    const firstPattern = expressions.findIndex(isWildcard);
    return expressions
      .filter((expression, at) => !(firstPattern >= 0 && at > firstPattern && expression.startsWith('-')))
      .map((expression) => (expression === '_all' ? '*' : expandDateMath(expression, this.#now)));
  }
}

const onSelection = (may: Authority, { selection }: { readonly selection: IndexSelection }): void =>
  may.manage(selection.expressions);

/** A key can submit no command that is not here. */
const RULES: { readonly [Type in CommandType]?: (may: Authority, request: RequestOf<Type>) => void } = {
  autoCreate: (may, { name }) => may.write(name),
  createIndex: (may, { name, definition }) => may.create(name, definition),
  createDataStream: (may, { name }) => may.manage([name]),
  deleteDataStreams: onSelection,
  deleteIndices: onSelection,
  putMapping: onSelection,
  setIndexBlock: onSelection,
  setIndexState: onSelection,
  updateIndexSettings: onSelection,
  resizeIndex: (may, { source, target, definition }) => may.rename([source], [target, ...definition.aliases.keys()]),
  rollover: (may, { target, newIndex, definition }) =>
    may.rename([target], [...(newIndex === undefined ? [] : [newIndex]), ...definition.aliases.keys()]),
  updateAliases(may, { actions }) {
    for (const action of actions) {
      if (action.type === 'add') may.rename(action.indices, action.aliases);
      else may.manage(action.indices);
      if (action.type === 'remove') may.unname(action.aliases);
    }
  },
};

/** Throws unless the key whose view of the cluster `state` is may submit the command. */
export function authorizeCommand(state: ClusterState, grant: Grant, { type, request }: Command, now: number): void {
  const rule = RULES[type] as ((may: Authority, request: unknown) => void) | undefined;
  if (!rule) throw forbidden(grant, `cannot make this change to the cluster [${type}]`);
  rule(new Authority(state, grant, now), request);
}
