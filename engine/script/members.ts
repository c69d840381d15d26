import { ScriptList } from './library/list.ts';
import { ScriptMap } from './library/map.ts';
import type { Value } from './runtime/values.ts';

/** A key of an object, or a place in a list. */
export function memberOf(parent: Value | undefined, key: string): Value | undefined {
  if (parent instanceof ScriptMap) return parent.has(key) ? parent.at(key) : undefined;
  return parent instanceof ScriptList && /^\d+$/.test(key) ? parent.items[Number(key)] : undefined;
}
