import { illegalArgument } from '../base/errors.ts';
import {
  EVERY_STATE,
  type IndexSelection,
  type SelectionOptions,
  selectIndices,
  type WildcardState,
} from '../cluster/metadata/resolve.ts';
import type { RestRequest } from './rest-request.ts';

/** Reads `{index}`, `ignore_unavailable`, `allow_no_indices` and `expand_wildcards`. The defaults are a search's. */
export function parseSelection(
  request: RestRequest,
  defaults: SelectionOptions = {},
  parameter = 'index',
): IndexSelection {
  const states = request.list('expand_wildcards');
  return selectIndices(request.list(parameter) ?? [], {
    ...defaults,
    ignoreUnavailable: request.boolean('ignore_unavailable') ?? defaults.ignoreUnavailable,
    allowNoIndices: request.boolean('allow_no_indices') ?? defaults.allowNoIndices,
    expandWildcards: states ? parseWildcardStates(states) : defaults.expandWildcards,
  });
}

export function parseWildcardStates(names: readonly string[]): WildcardState[] {
  return names.flatMap((name) => {
    if (name === 'none') return [];
    const states = EVERY_STATE.filter((state) => name === 'all' || name === state);
    if (states.length === 0) throw illegalArgument(`No valid expand wildcard value [${name}]`);
    return states;
  });
}
