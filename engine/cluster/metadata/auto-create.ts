import { indexNotFound, SherdError } from '../../base/errors.ts';
import { matchesWildcard } from '../../base/wildcard.ts';
import type { CommandContext, Outcome } from '../command.ts';
import { type ClusterState, settingsOf } from '../state.ts';
import { createIndex } from './create-index.ts';
import { createDataStream } from './data-streams.ts';
import { expandDateMath } from './date-math-name.ts';
import { EMPTY_DEFINITION } from './definition-json.ts';
import { kindOfName } from './lookup.ts';
import { autoCreateIndex } from './settings.ts';
import { matchingTemplate } from './templates.ts';

/** Makes the index or data stream that a write names, unless something has that name by now. */
export function autoCreate(
  state: ClusterState,
  request: { readonly name: string },
  context: CommandContext,
): Outcome<{ index: string }> {
  const name = expandDateMath(request.name, context.now);
  if (kindOfName(state, name)) return { state, result: { index: name } };
  checkAutoCreate(state, name);
  if (matchingTemplate(state, name)?.template.dataStream) return createDataStream(state, { name }, context);
  return createIndex(state, { name: request.name, definition: EMPTY_DEFINITION }, context);
}

export function checkAutoCreate(state: ClusterState, name: string): void {
  const refusal = refusalOf(state, name, matchingTemplate(state, name)?.template.allowAutoCreate);
  if (refusal === undefined) return;
  const { type, message, details } = indexNotFound(name);
  throw new SherdError(type, `${message} and ${refusal}`, { details });
}

/** A template's word counts before the cluster setting's. */
function refusalOf(state: ClusterState, name: string, templateAllows: boolean | undefined): string | undefined {
  if (templateAllows !== undefined)
    return templateAllows ? undefined : 'its composable template forbids index auto creation';
  const settings = settingsOf(state);
  const rules = autoCreateIndex.get(settings);
  if (typeof rules === 'boolean') return rules ? undefined : `[${autoCreateIndex.key}] is [false]`;
  const rule = rules.find(({ pattern }) => matchesWildcard(pattern, name));
  if (!rule) return `[${autoCreateIndex.key}] ([${settings[autoCreateIndex.key]}]) doesn't match`;
  if (rule.allows) return undefined;
  return `[${autoCreateIndex.key}] contains [-${rule.pattern}] which forbids automatic creation of the index`;
}
