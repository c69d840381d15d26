import { illegalArgument, reasonOf } from '../base/errors.ts';
import { type JsonValue, ownValue } from '../base/json.ts';
import { ObjectReader } from '../base/object-reader.ts';
import { toBoolean } from '../script/runtime/values.ts';
import { parseScript } from '../script/script.ts';
import type { IngestDocument } from './document.ts';
import type { Processor, ResolveScript } from './processor.ts';
import { PROCESSOR_TYPES } from './processor-types.ts';
import { ingestScript } from './processors/script.ts';

export interface Step {
  readonly type: string;
  readonly tag: string | undefined;
  readonly description: string | undefined;
  readonly condition: { readonly source: string; readonly holds: (document: IngestDocument) => boolean } | undefined;
  readonly process: Processor;
  readonly ignoreFailure: boolean;
  readonly onFailure: readonly Step[];
}

export type StepStatus = 'success' | 'skipped' | 'dropped' | 'error' | 'error_ignored';

/** Hears of each step as it ends. */
export type Trace = (step: Step, status: StepStatus, error?: unknown) => void;

interface Failure {
  readonly step: Step;
  readonly error: unknown;
}

export class Pipeline {
  readonly id: string;
  readonly #steps: readonly Step[];
  readonly #onFailure: readonly Step[];

  /** Throws unless every processor, template and script in the definition is sound. */
  constructor(id: string, definition: JsonValue | undefined, resolve: ResolveScript) {
    const reader = new ObjectReader(definition, 'pipeline', 'parse_exception');
    reader.string('description');
    reader.integer('version');
    reader.object('_meta');
    reader.boolean('deprecated');
    this.id = id;
    this.#steps = (reader.list('processors') ?? reader.missing('processors')).map((json) => readStep(json, resolve));
    this.#onFailure = readHandlers(reader, resolve);
    reader.finish();
  }

  /** Throws the error of a processor that nothing handled. */
  run(document: IngestDocument, trace?: Trace): void {
    document.ingest.put('pipeline', this.id);
    const failure = runSteps(this.#steps, document, trace);
    const unhandled = failure && handle(failure, this.#onFailure, document, trace);
    document.ingest.remove('pipeline');
    if (unhandled) throw unhandled.error;
  }
}

function readStep(json: JsonValue, resolve: ResolveScript): Step {
  const outer = new ObjectReader(json, 'processor', 'parse_exception');
  const [type, ...others] = outer.keys();
  if (type === undefined || others.length > 0) throw outer.error('must have one key, which is its type');
  const read = ownValue(PROCESSOR_TYPES, type);
  if (!read)
    throw outer.error(
      `No processor type exists with name [${type}]; there are [${Object.keys(PROCESSOR_TYPES).join(', ')}]`,
    );
  const given = outer.value(type);
  const options = new ObjectReader(
    type === 'script' && typeof given === 'string' ? { source: given } : given,
    type,
    'parse_exception',
  );
  const step = {
    type,
    tag: options.string('tag'),
    description: options.string('description'),
    condition: readCondition(options.value('if'), resolve),
    ignoreFailure: options.boolean('ignore_failure') ?? false,
    onFailure: readHandlers(options, resolve),
    process: read(options, resolve),
  };
  options.finish();
  return step;
}

function readHandlers(reader: ObjectReader, resolve: ResolveScript): Step[] {
  const handlers = reader.list('on_failure');
  if (handlers?.length === 0) throw reader.error('[on_failure] cannot be empty');
  return handlers?.map((json) => readStep(json, resolve)) ?? [];
}

function readCondition(json: JsonValue | undefined, resolve: ResolveScript): Step['condition'] {
  if (json === undefined) return undefined;
  const script = parseScript(json);
  return {
    source: script.scriptKind === 'inline' ? script.source : script.id,
    holds: ingestScript(resolve(script), toBoolean),
  };
}

function runSteps(steps: readonly Step[], document: IngestDocument, trace: Trace | undefined): Failure | undefined {
  for (const step of steps) {
    const failure = runStep(step, document, trace);
    if (failure || document.dropped) return failure;
  }
  return undefined;
}

function runStep(step: Step, document: IngestDocument, trace: Trace | undefined): Failure | undefined {
  let hasBegun = false;
  try {
    hasBegun = step.condition?.holds(document) ?? true;
    if (hasBegun) step.process(document);
  } catch (thrown) {
    const error =
      thrown instanceof RangeError ? illegalArgument('a value is nested too deeply, or holds itself') : thrown;
    // As in Elasticsearch, a step's own handlers do not cover its condition.
    const isIgnored = hasBegun && step.ignoreFailure;
    trace?.(step, isIgnored ? 'error_ignored' : 'error', error);
    return isIgnored ? undefined : handle({ step, error }, hasBegun ? step.onFailure : [], document, trace);
  }
  trace?.(step, !hasBegun ? 'skipped' : document.dropped ? 'dropped' : 'success');
  return undefined;
}

/** Gives the failure that is left: this one if there are no handlers, or one of theirs. */
function handle(
  failure: Failure,
  handlers: readonly Step[],
  document: IngestDocument,
  trace: Trace | undefined,
): Failure | undefined {
  if (handlers.length === 0) return failure;
  const { ingest } = document;
  const facts = Object.entries({
    on_failure_message: reasonOf(failure.error),
    on_failure_processor_type: failure.step.type,
    on_failure_processor_tag: failure.step.tag ?? null,
    on_failure_pipeline: ingest.at('pipeline'),
  });
  const outer = facts.map(([key, fact]) => [key, ingest.put(key, fact)] as const);
  const left = runSteps(handlers, document, trace);
  for (const [key, fact] of outer) fact === null ? ingest.remove(key) : ingest.put(key, fact);
  return left;
}
