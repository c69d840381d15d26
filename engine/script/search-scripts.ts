import { type JsonOutput, type Long, RawJson } from '../base/json.ts';
import { compile } from './compile-cache.ts';
import { readObject, writeJson } from './json-values.ts';
import { Collection } from './library/collection.ts';
import { ScriptDate } from './library/date-time.ts';
import { DocumentValues } from './library/doc-values.ts';
import { ScriptMap } from './library/map.ts';
import { SCORE_FUNCTIONS } from './library/score-functions.ts';
import type { ScriptContext } from './program.ts';
import { allocatedBytes, exhausted, MAX_WORK, spentWork, startRun } from './runtime/budget.ts';
import { display, isNumeric, toBoolean, toDouble, toText, typeName, type Value } from './runtime/values.ts';
import type { Script } from './script.ts';
import type { ScriptDocument } from './script-document.ts';

// Each function here compiles a script, and gives a function to call for each document or bucket.

const DOCUMENT: ScriptContext = { name: 'document', variables: ['params', 'doc'] };
const SCORE: ScriptContext = { name: 'score', variables: ['params', 'doc', '_score'], functions: SCORE_FUNCTIONS };
const AGGREGATION: ScriptContext = { name: 'aggregation', variables: ['params', 'doc', '_score', '_value'] };
const BUCKET: ScriptContext = { name: 'bucket', variables: ['params'] };

/** Runs share their `params`, and can add to them; these are read afresh once the runs have allocated this much. */
const PARAMS_RESET_BYTES = 16 * 2 ** 20;

/** `params`, in which `_source` is the current document's, parsed when it is first asked for. */
class DocumentParams extends ScriptMap {
  source: Value | undefined;
  readonly #document: ScriptDocument;

  constructor(document: ScriptDocument) {
    super();
    this.#document = document;
  }

  override at(key: Value): Value {
    if (key !== '_source') return super.at(key);
    if (this.source === undefined) {
      const bytes = this.#document.source();
      this.source = bytes ? readObject(bytes) : null;
    }
    return this.source;
  }
}

function perDocument<T>(
  script: Script,
  context: ScriptContext,
  document: ScriptDocument,
  finish: (result: Value) => T,
): (...variables: Value[]) => T {
  const program = compile(script, context);
  const doc = new DocumentValues(document);
  let params = new DocumentParams(document);
  let allocated = Number.POSITIVE_INFINITY;
  const poll = (): void => document.poll?.();
  return (...variables) => {
    poll();
    if (allocated > PARAMS_RESET_BYTES) {
      startRun();
      params = new DocumentParams(document);
      readObject(Buffer.from(script.params), params);
      allocated = 0;
    }
    startRun(poll);
    params.source = undefined;
    const result = program.run([params, doc, ...variables], finish);
    allocated += Math.max(0, allocatedBytes());
    return result;
  };
}

export function scriptUsesScore(script: Script): boolean {
  return compile(script, { ...AGGREGATION, name: 'any search', functions: SCORE_FUNCTIONS }).uses('_score');
}

export function scoreScript(script: Script, document: ScriptDocument): (score: number) => number {
  return perDocument(script, SCORE, document, toDouble);
}

export function filterScript(script: Script, document: ScriptDocument): () => boolean {
  return perDocument(script, DOCUMENT, document, toBoolean);
}

export function numberSortScript(script: Script, document: ScriptDocument): (score: number) => number {
  return perDocument(script, SCORE, document, toDouble);
}

export function stringSortScript(script: Script, document: ScriptDocument): (score: number) => string {
  return perDocument(script, SCORE, document, (result) => toText(display(result)));
}

/** For `script_fields`: a collection gives its elements, and any other result one value. */
export function fieldScript(script: Script, document: ScriptDocument): () => JsonOutput[] {
  return perDocument(script, DOCUMENT, document, (result) =>
    elements(result).map((value) => new RawJson(writeJson(value))),
  );
}

/** `value` is `_value`. Dates come back as epoch milliseconds, and nulls not at all. */
export function aggregationScript(
  script: Script,
  document: ScriptDocument,
): (score: number, value?: Long | string, isDouble?: boolean) => (Long | string | boolean)[] {
  const execute = perDocument(script, AGGREGATION, document, (result) =>
    elements(result).flatMap((value) => (value === null ? [] : [aggregatedValue(value)])),
  );
  return (score, value, isDouble = false) =>
    execute(score, typeof value === 'number' && !isDouble ? BigInt(value) : (value ?? null));
}

/** Bucket scripts may run on the main thread, so all those of one search together get the steps of one run. */
export class SharedSteps {
  #left = MAX_WORK;

  spend(steps: number): void {
    this.#left -= steps;
    if (this.#left < 0)
      throw exhausted(`The bucket scripts of a search have exceeded their limit of ${MAX_WORK} steps.`);
  }
}

type BucketFunction<T> = (variables: Record<string, number>) => T;

/** The variables are doubles in `params`. A result of null gives undefined. */
export function bucketScript(script: Script, steps = new SharedSteps()): BucketFunction<number | undefined> {
  return perBucket(script, steps, (result) => (result === null ? undefined : toDouble(result)));
}

export function bucketSelector(script: Script, steps = new SharedSteps()): BucketFunction<boolean> {
  return perBucket(script, steps, toBoolean);
}

function perBucket<T>(script: Script, steps: SharedSteps, finish: (result: Value) => T): BucketFunction<T> {
  const program = compile(script, BUCKET);
  const json = Buffer.from(script.params);
  return (variables) => {
    startRun();
    return program.run([readObject(json).putAll(ScriptMap.of(Object.entries(variables)))], (result) => {
      // Code outside loops is not counted as it runs, so its length stands for it.
      steps.spend(spentWork() + (program.source.length >> 2));
      return finish(result);
    });
  };
}

function elements(result: Value): Value[] {
  return result instanceof Collection ? result.toArray() : [result];
}

function aggregatedValue(value: Value): Long | string | boolean {
  if (value instanceof ScriptDate) return value.instant.millis;
  if (typeof value === 'boolean' || (typeof value === 'bigint' && !Number.isSafeInteger(Number(value)))) return value;
  return isNumeric(value) && typeName(value) !== 'char' ? toDouble(value) : toText(display(value));
}
