import { illegalArgument, reasonOf, SherdError } from '../../base/errors.ts';
import { isWildcard, matchesAnyWildcard, matchesWildcard } from '../../base/wildcard.ts';
import { mergeMappings } from '../../mapping/merge-mappings.ts';
import type { CommandContext } from '../command.ts';
import { type ClusterState, type IndexMetadata, withEntry, withoutEntry } from '../state.ts';
import { checkFilterSyntax } from './alias-rules.ts';
import { checkBlocks } from './blocks.ts';
import { buildIndex } from './create-index.ts';
import { isDateMathName } from './date-math-name.ts';
import type { ComponentTemplate, IndexDefinition, IndexTemplate, LegacyTemplate } from './entries.ts';
import { caseProblem, nameProblem, validateAliasName } from './names.ts';
import { indexCatalogue } from './setting-catalogue.ts';
import { applySettingChanges } from './settings-json.ts';
import { composeDefinitions, layersOf, matchingTemplate } from './templates.ts';

export type TemplateKind = 'legacyTemplates' | 'componentTemplates' | 'indexTemplates';

interface PutTemplate<Template> {
  readonly name: string;
  readonly template: Template;
  /** Refuses to replace a template. */
  readonly create?: boolean;
}

const KIND_NAMES = {
  legacyTemplates: 'index_template',
  componentTemplates: 'component template',
  indexTemplates: 'index template',
};

export function putLegacyTemplate(state: ClusterState, request: PutTemplate<LegacyTemplate>): ClusterState {
  const { name, template } = request;
  checkPut(state, 'legacyTemplates', request, template.patterns);
  checkPart(template.definition);
  return withEntry(state, 'legacyTemplates', name, template);
}

export function putComponentTemplate(
  state: ClusterState,
  request: PutTemplate<ComponentTemplate>,
  { now }: CommandContext,
): ClusterState {
  const { name, template } = request;
  checkPut(state, 'componentTemplates', request, []);
  checkPart(template.definition);
  const next = withEntry(state, 'componentTemplates', name, template);
  for (const [user, indexTemplate] of next.indexTemplates) {
    if (indexTemplate.composedOf.includes(name)) checkComposition(next, user, indexTemplate, now);
  }
  return next;
}

export function putIndexTemplate(
  state: ClusterState,
  request: PutTemplate<IndexTemplate>,
  { now }: Pick<CommandContext, 'now'>,
): ClusterState {
  const { name, template } = request;
  const { patterns, composedOf, optionalComponents, priority = 0 } = template;
  checkPut(state, 'indexTemplates', request, patterns);
  const missing = composedOf.filter(
    (part) => !state.componentTemplates.has(part) && !optionalComponents?.includes(part),
  );
  if (missing.length > 0) {
    throw invalidTemplate(
      name,
      `index template [${name}] specifies component templates [${missing.join(', ')}] that do not exist`,
    );
  }
  const rivals = [...state.indexTemplates]
    .filter(
      ([other, rival]) =>
        other !== name && (rival.priority ?? 0) === priority && patternsOverlap(patterns, rival.patterns),
    )
    .map(([other]) => other);
  if (rivals.length > 0) {
    throw illegalArgument(
      `index template [${name}] has index patterns [${patterns.join(', ')}] matching patterns from existing templates [${rivals.join(',')}] that have the same priority [${priority}], multiple index templates may not match during index creation, please use a different priority`,
    );
  }
  checkComposition(state, name, template, now);
  return keepingStreamsAlive(withEntry(state, 'indexTemplates', name, template), `index template [${name}]`);
}

export function deleteTemplates(
  state: ClusterState,
  { kind, names }: { readonly kind: TemplateKind; readonly names: readonly string[] },
): ClusterState {
  checkBlocks(state, undefined, 'metadata_write');
  const existing = [...state[kind].keys()];
  const missing = names.find((name) => name !== '*' && !existing.some((known) => matchesWildcard(name, known)));
  if (missing !== undefined) {
    const type = kind === 'componentTemplates' ? 'resource_not_found_exception' : 'index_template_missing_exception';
    throw new SherdError(type, `${KIND_NAMES[kind]} [${missing}] missing`);
  }
  const doomed = existing.filter((name) => matchesAnyWildcard(names, name));
  if (kind === 'componentTemplates') checkUnused(state, doomed);
  const next = doomed.reduce((left, name) => withoutEntry(left, kind, name), state);
  return keepingStreamsAlive(next, `removing [${doomed.join(', ')}]`);
}

/** The index that these layers would make. It throws what creating that index would. */
export function sampleIndex(layers: readonly IndexDefinition[], now: number, name = 'sample'): IndexMetadata {
  for (const { settings } of layers) indexCatalogue.validate(settings);
  return buildIndex(name, composeDefinitions(layers), { now, newId: () => '_na_' });
}

/** Whether some name matches a pattern of each list. */
export function patternsOverlap(these: readonly string[], those: readonly string[]): boolean {
  return these.some((left) => those.some((right) => overlap(left, right)));
}

/** Between its first and last `*` a pattern can take in anything, so only the ends can disagree. */
function overlap(left: string, right: string): boolean {
  if (!isWildcard(left) || !isWildcard(right)) return matchesWildcard(left, right) || matchesWildcard(right, left);
  const [start, otherStart] = [left, right].map((pattern) => pattern.slice(0, pattern.indexOf('*')));
  const [end, otherEnd] = [left, right].map((pattern) => pattern.slice(pattern.lastIndexOf('*') + 1));
  return (
    (start.startsWith(otherStart) || otherStart.startsWith(start)) && (end.endsWith(otherEnd) || otherEnd.endsWith(end))
  );
}

function checkPut(
  state: ClusterState,
  kind: TemplateKind,
  { name, create }: PutTemplate<unknown>,
  patterns: readonly string[],
): void {
  checkBlocks(state, undefined, 'metadata_write');
  if (create && state[kind].has(name)) throw illegalArgument(`${KIND_NAMES[kind]} [${name}] already exists`);
  const problem = nameProblem(name) ?? caseProblem(name);
  if (problem !== undefined) throw invalidTemplate(name, `name ${problem}`);
  for (const pattern of patterns) {
    const patternProblem = nameProblem(pattern.replaceAll('*', 'x'));
    if (patternProblem !== undefined) throw invalidTemplate(name, `index_pattern [${pattern}] ${patternProblem}`);
  }
}

/** Other templates may supply the rest, so this asks only what must hold of the part alone. */
function checkPart({ settings, mappings = {}, aliases }: IndexDefinition): void {
  indexCatalogue.validate(settings);
  mergeMappings({}, mappings, applySettingChanges({}, settings));
  for (const [alias, { filter }] of aliases) {
    if (!isDateMathName(alias)) validateAliasName(alias);
    if (filter) checkFilterSyntax(alias, filter);
  }
}

function checkComposition(state: ClusterState, name: string, template: IndexTemplate, now: number): void {
  try {
    sampleIndex(layersOf(state, template), now);
  } catch (cause) {
    throw illegalArgument(`composable template [${name}] is invalid after composition: ${reasonOf(cause)}`, { cause });
  }
}

function checkUnused(state: ClusterState, components: readonly string[]): void {
  const users = [...state.indexTemplates].filter(([, { composedOf, optionalComponents }]) =>
    composedOf.some((part) => components.includes(part) && !optionalComponents?.includes(part)),
  );
  if (users.length === 0) return;
  throw illegalArgument(
    `component templates [${components.join(', ')}] cannot be removed as they are still in use by index templates [${users.map(([name]) => name).join(', ')}]`,
  );
}

/** A data stream that lost its template could never roll over again. */
function keepingStreamsAlive(state: ClusterState, change: string): ClusterState {
  const orphans = [...state.dataStreams.keys()].filter((name) => !matchingTemplate(state, name)?.template.dataStream);
  if (orphans.length === 0) return state;
  throw illegalArgument(
    `${change} would cause data streams [${orphans.join(', ')}] to no longer match a data stream template`,
  );
}

function invalidTemplate(name: string, problem: string): SherdError {
  return new SherdError('invalid_index_template_exception', `index_template [${name}] invalid, cause [${problem}]`);
}
