import { indexNotFound } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { isWildcard, matchesWildcard } from '../../base/wildcard.ts';
import { expandDateMath } from '../../cluster/metadata/date-math-name.ts';
import { aliasesOf, indicesOf, isHidden, kindOfName, parentStream } from '../../cluster/metadata/lookup.ts';
import { type IndexSelection, patternSees } from '../../cluster/metadata/resolve.ts';
import { TIMESTAMP_FIELD } from '../../cluster/metadata/templates.ts';
import type { ClusterState, IndexMetadata } from '../../cluster/state.ts';
import { parseSelection } from '../index-selection.ts';
import { type Route, route } from '../route.ts';

export const resolveIndexRoutes: readonly Route[] = [
  route(['GET'], ['/_resolve/index/{name}'], (request) => {
    const selection = parseSelection(request, {}, 'name');
    return ({ cluster: { state }, clock }) => {
      const names = selectedNames(state, selection, clock.now());
      const described = <T>(all: ReadonlyMap<string, T>, describe: (item: T) => JsonObject): JsonObject[] =>
        names.flatMap((name) => {
          const item = all.get(name);
          return item ? [{ name, ...describe(item) }] : [];
        });
      return {
        indices: described(state.indices, (index) => indexJson(state, index)),
        aliases: described(aliasesOf(state), (members) => ({
          indices: members.flatMap(({ holder }) => indicesOf(state, holder).map(({ name }) => name)).sort(),
        })),
        data_streams: described(state.dataStreams, ({ indices }) => ({
          backing_indices: indices,
          timestamp_field: TIMESTAMP_FIELD,
        })),
      };
    };
  }),
];

/** The names themselves, in order, and not the indices behind them. */
function selectedNames(state: ClusterState, selection: IndexSelection, now: number): string[] {
  let names: string[] = [];
  for (const written of selection.expressions) {
    const expression = written === '_all' ? '*' : expandDateMath(written, now);
    if (expression.startsWith('-')) names = names.filter((name) => !matchesWildcard(expression.slice(1), name));
    else if (isWildcard(expression)) names = names.concat(namesMatching(state, expression, selection));
    else if (kindOfName(state, expression)) names.push(expression);
    else if (!selection.ignoreUnavailable) throw indexNotFound(expression);
  }
  if (names.length === 0 && !selection.allowNoIndices) throw indexNotFound(selection.expressions.join(','));
  return [...new Set(names)].sort();
}

function namesMatching(state: ClusterState, pattern: string, selection: IndexSelection): string[] {
  const indices = [...state.indices.values()].filter((index) => selection.expandWildcards.includes(stateName(index)));
  const candidates = [
    ...[...indices, ...state.dataStreams.values()].map((holder) => ({ name: holder.name, hidden: isHidden(holder) })),
    ...[...aliasesOf(state)].map(([name, [{ metadata }]]) => ({ name, hidden: metadata.isHidden ?? false })),
  ];
  return candidates.filter(({ name, hidden }) => patternSees(pattern, name, hidden, selection)).map(({ name }) => name);
}

function indexJson(state: ClusterState, index: IndexMetadata): JsonObject {
  return {
    aliases: index.aliases.size > 0 ? [...index.aliases.keys()].sort() : undefined,
    attributes: [stateName(index), ...(isHidden(index) ? ['hidden'] : [])].sort(),
    data_stream: parentStream(state, index.name)?.name,
  };
}

function stateName({ state }: IndexMetadata): 'open' | 'closed' {
  return state === 'open' ? state : 'closed';
}
