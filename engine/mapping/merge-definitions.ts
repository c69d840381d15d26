import { isDeepStrictEqual } from 'node:util';
import { illegalArgument, type SherdError } from '../base/errors.ts';
import { type JsonValue, stringifyJson } from '../base/json.ts';
import {
  childPath,
  DEFAULT_SOURCE,
  type Definition,
  type FieldDefinition,
  type ObjectDefinition,
  parametersOf,
  type RootDefinition,
} from './definition.ts';
import type { DynamicTemplate } from './dynamic-templates.ts';

/**
 * Who wins where both sides define something. `update`: the newer, if documents that are already indexed allow it.
 * `template`: the newer, as there are no documents. `dynamic`: the older, as the newer is only a guess.
 */
export type MergeReason = 'update' | 'template' | 'dynamic';

export function mergeRoots(older: RootDefinition, newer: RootDefinition, reason: MergeReason): RootDefinition {
  if (reason === 'update') {
    const [from, to] = [older.source ?? DEFAULT_SOURCE, newer.source ?? older.source ?? DEFAULT_SOURCE];
    refuseChanges(
      '_source',
      (['enabled', 'includes', 'excludes'] as const).map((name) => ({ name, from: from[name], to: to[name] })),
    );
    const required = older.routingRequired ?? false;
    refuseChanges('_routing', [{ name: 'required', from: required, to: newer.routingRequired ?? required }]);
    if (older.timestamped) {
      refuseChanges('_data_stream_timestamp', [{ name: 'enabled', from: true, to: newer.timestamped ?? true }]);
    }
  }
  const composing = reason === 'template';
  return {
    object: mergeObjects(older.object, newer.object, '', reason),
    source: newer.source ?? older.source,
    routingRequired: newer.routingRequired ?? older.routingRequired,
    timestamped: newer.timestamped ?? older.timestamped,
    meta: composing && older.meta ? { ...older.meta, ...newer.meta } : (newer.meta ?? older.meta),
    dateDetection: newer.dateDetection ?? older.dateDetection,
    numericDetection: newer.numericDetection ?? older.numericDetection,
    dateFormats: newer.dateFormats ?? older.dateFormats,
    templates:
      composing && older.templates
        ? mergeByName([...older.templates, ...(newer.templates ?? [])])
        : (newer.templates ?? older.templates),
  };
}

export function mergeDefinitions(older: Definition, newer: Definition, path: string, reason: MergeReason): Definition {
  if (older.is === 'object' && newer.is === 'object') return mergeObjects(older, newer, path, reason);
  if (reason === 'dynamic') return older;
  if (older.is === 'object' || newer.is === 'object') {
    throw illegalArgument(`can't merge a non object mapping [${path}] with an object mapping`);
  }
  if (reason !== 'update' || (older.is === 'alias' && newer.is === 'alias')) return newer;
  if (older.is === 'field' && newer.is === 'field') return mergeFields(older, newer, path);
  throw illegalArgument(`Cannot merge a field alias mapping [${path}] with a mapping that is not for a field alias.`);
}

function mergeObjects(
  older: ObjectDefinition,
  newer: ObjectDefinition,
  path: string,
  reason: MergeReason,
): ObjectDefinition {
  if (reason === 'update' && !older.implied && !newer.implied) {
    if (older.nested !== newer.nested) {
      throw illegalArgument(`can't merge a non-nested mapping [${path}] with a nested mapping`);
    }
    const changed = (name: string, from: boolean, to: boolean | undefined): void => {
      if (to === undefined || to === from) return;
      throw illegalArgument(`the [${name}] parameter can't be updated for the object mapping [${path || '_doc'}]`);
    };
    changed('enabled', older.enabled ?? true, newer.enabled);
    changed('include_in_parent', older.includeInParent ?? false, newer.includeInParent);
    changed('include_in_root', older.includeInRoot ?? false, newer.includeInRoot);
  }
  const [weak, strong] = reason === 'dynamic' ? [older, older] : [older, newer];
  return {
    is: 'object',
    nested: weak.nested || strong.nested,
    implied: older.implied && newer.implied,
    dynamic: strong.dynamic ?? weak.dynamic,
    enabled: strong.enabled ?? weak.enabled,
    includeInParent: strong.includeInParent ?? weak.includeInParent,
    includeInRoot: strong.includeInRoot ?? weak.includeInRoot,
    properties: mergeMembers(older.properties, newer.properties, (first, second, name) =>
      mergeDefinitions(first, second, childPath(path, name), reason),
    ),
  };
}

/** An option that the update leaves out goes back to its default; a multi-field that it leaves out stays. */
function mergeFields(older: FieldDefinition, newer: FieldDefinition, path: string): FieldDefinition {
  if (older.type !== newer.type) {
    throw illegalArgument(`mapper [${path}] cannot be changed from type [${older.type}] to [${newer.type}]`);
  }
  const changes = parametersOf(older.kind).flatMap(({ name, fallback, allows }) => {
    const [from, to] = [older.options[name] ?? fallback, newer.options[name] ?? fallback];
    return allows(from, to) ? [] : [{ name, from, to }];
  });
  refuseChanges(path, changes);
  const multiFields = mergeMembers(older.multiFields, newer.multiFields, (first, second, name) =>
    mergeFields(first, second, childPath(path, name)),
  );
  return { ...newer, multiFields };
}

function mergeMembers<T>(
  older: ReadonlyMap<string, T>,
  newer: ReadonlyMap<string, T>,
  merge: (older: T, newer: T, name: string) => T,
): Map<string, T> {
  const merged = new Map(older);
  for (const [name, member] of newer) {
    const existing = older.get(name);
    merged.set(name, existing === undefined ? member : merge(existing, member, name));
  }
  return merged;
}

function mergeByName(templates: readonly DynamicTemplate[]): DynamicTemplate[] {
  return [...new Map(templates.map((template) => [template.name, template])).values()];
}

interface Change {
  readonly name: string;
  readonly from: JsonValue | undefined;
  readonly to: JsonValue | undefined;
}

function refuseChanges(path: string, changes: readonly Change[]): void {
  const conflicts = changes.filter(({ from, to }) => !isDeepStrictEqual(from, to));
  if (conflicts.length > 0) throw conflictError(path, conflicts);
}

function conflictError(path: string, conflicts: readonly Change[]): SherdError {
  const shown = (value: JsonValue = null): string => (typeof value === 'string' ? value : stringifyJson(value));
  const lines = conflicts.map(
    ({ name, from, to }) => `\n\tCannot update parameter [${name}] from [${shown(from)}] to [${shown(to)}]`,
  );
  return illegalArgument(`Mapper for [${path}] conflicts with existing mapper:${lines.join('')}`);
}
