import { illegalArgument } from '../base/errors.ts';
import type { Long } from '../base/json.ts';
import { compile } from './compile-cache.ts';
import { readObject, writeJson } from './json-values.ts';
import { ScriptMap } from './library/map.ts';
import type { ScriptContext } from './program.ts';
import { allowForInput, startRun } from './runtime/budget.ts';
import { display, equal, isNumeric, toLong, toText, type Value } from './runtime/values.ts';
import type { Script } from './script.ts';

export type UpdateKind = 'update' | 'update_by_query' | 'reindex';

export interface UpdateInput {
  readonly index: string;
  readonly id: string;
  readonly routing?: string;
  readonly version?: Long;
  readonly source: Uint8Array;
  /** `create` for a scripted upsert of a document that is not there. */
  readonly op: 'index' | 'create';
  /** Epoch milliseconds. */
  readonly now: number;
}

/** Only a reindex can change the metadata, or take away the id, the routing or the version. */
export interface UpdateOutcome {
  readonly op: 'index' | 'create' | 'noop' | 'delete';
  readonly source: Buffer;
  readonly index: string;
  readonly id?: string;
  readonly routing?: string;
  readonly version?: Long;
}

const UPDATE: ScriptContext = { name: 'update', variables: ['params', 'ctx'] };
const METADATA = ['_index', '_id', '_routing', '_version'];
const KEYS = [...METADATA, '_source', '_now', 'op'];

export function updateScript(script: Script, kind: UpdateKind): (input: UpdateInput) => UpdateOutcome {
  const program = compile(script, UPDATE);
  const params = Buffer.from(script.params);
  return (input) => {
    startRun();
    const ctx = contextOf(input);
    const before = METADATA.map((key) => ctx.at(key));
    program.run([readObject(params), ctx], ignoreResult);

    allowForInput(input.source.length);
    const unknown = ctx.entries().filter(({ key }) => typeof key !== 'string' || !KEYS.includes(key));
    if (unknown.length > 0) {
      throw illegalArgument(`Invalid fields added to context [${unknown.map(({ key }) => preview(key))}]`);
    }
    const changed = METADATA.find((key, index) => !equal(ctx.at(key), before[index]));
    if (changed !== undefined && kind !== 'reindex') throw illegalArgument(`Modifying [${changed}] not allowed`);
    return outcomeOf(ctx, input);
  };
}

function ignoreResult(): void {}

function contextOf({ index, id, routing, version, source, op, now }: UpdateInput): ScriptMap {
  return ScriptMap.of([
    ['op', op],
    ['_index', index],
    ['_id', id],
    ['_routing', routing ?? null],
    ['_version', version === undefined ? null : BigInt(version)],
    ['_now', BigInt(Math.floor(now))],
    ['_source', readObject(source)],
  ]);
}

function outcomeOf(ctx: ScriptMap, input: UpdateInput): UpdateOutcome {
  const op = operationOf(ctx.at('op'), input.op);
  const [index, id, routing] = ['_index', '_id', '_routing'].map((key) =>
    ctx.at(key) === null ? undefined : toText(display(ctx.at(key))),
  );
  if (index === undefined) throw illegalArgument("Can't reindex without a destination index!");
  const source = ctx.at('_source');
  const writes = op === 'index' || op === 'create';
  if (writes && !(source instanceof ScriptMap)) throw illegalArgument('[_source] must be a map');
  const bytes = writes ? Buffer.from(writeSource(source)) : Buffer.from(input.source);
  return { op, source: bytes, index, id, routing, version: versionOf(ctx.at('_version')) };
}

function writeSource(source: Value): string {
  try {
    return writeJson(source);
  } catch (error) {
    throw error instanceof RangeError ? illegalArgument('[_source] is nested too deeply') : error;
  }
}

/** `none` is the older word for `noop`. */
function operationOf(value: Value, initial: UpdateInput['op']): UpdateOutcome['op'] {
  const allowed = initial === 'create' ? (['noop', 'create'] as const) : (['noop', 'index', 'delete'] as const);
  const op = allowed.find((candidate) => candidate === (value === 'none' ? 'noop' : value));
  if (op) return op;
  throw illegalArgument(`Operation type [${preview(value)}] not allowed, only [${allowed.join(', ')}] are allowed`);
}

function versionOf(value: Value): Long | undefined {
  if (value === null) return undefined;
  if (!isNumeric(value)) throw illegalArgument(`[_version] must be a number, but was [${preview(value)}]`);
  const version = toLong(value);
  return Number.isSafeInteger(Number(version)) ? Number(version) : version;
}

function preview(value: Value): string {
  return display(value).slice(0, 100);
}
