import { compile } from '../../script/compile-cache.ts';
import { readObject } from '../../script/json-values.ts';
import type { ScriptContext } from '../../script/program.ts';
import type { Value } from '../../script/runtime/values.ts';
import { parseScript, type Script } from '../../script/script.ts';
import type { IngestDocument } from '../document.ts';
import type { ProcessorType } from '../processor.ts';

const INGEST: ScriptContext = { name: 'ingest', variables: ['params', 'ctx'] };

export const script: ProcessorType = (options, resolve) => {
  const json = Object.fromEntries(['source', 'id', 'lang', 'params'].map((key) => [key, options.value(key)]));
  return ingestScript(resolve(parseScript(json)), () => {});
};

export function ingestScript<T>(source: Script, finish: (result: Value) => T): (document: IngestDocument) => T {
  const program = compile(source, INGEST);
  const params = program.uses('params') ? Buffer.from(source.params) : undefined;
  return (document) => program.run([params ? readObject(params) : null, document.fields], finish);
}
