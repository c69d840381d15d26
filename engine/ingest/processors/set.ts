import { isJsonArray, type JsonValue, jsonEntries, wasWrittenAsFloat } from '../../base/json.ts';
import type { ObjectReader } from '../../base/object-reader.ts';
import { numberValue } from '../../script/json-values.ts';
import { ScriptList } from '../../script/library/list.ts';
import { ScriptMap } from '../../script/library/map.ts';
import { type Escape, escapeJson } from '../../script/mustache/template.ts';
import type { Value } from '../../script/runtime/values.ts';
import type { IngestDocument } from '../document.ts';
import type { ProcessorType } from '../processor.ts';
import { compileTemplate } from '../template.ts';

type Maker = (document: IngestDocument) => Value;

const ESCAPES = {
  'application/json': escapeJson,
  'text/plain': (text: string) => text,
  'application/x-www-form-urlencoded': (text: string) => new URLSearchParams({ '': text }).toString().slice(1),
};

export const set: ProcessorType = (options) => {
  const field = compileTemplate(options.string('field') ?? options.missing('field'));
  const override = options.boolean('override') ?? true;
  const ignoreEmpty = options.boolean('ignore_empty_value') ?? false;
  const source = options.string('copy_from');
  if (source !== undefined && options.has('value')) throw options.error('cannot set both [copy_from] and [value]');
  const valueFor =
    source === undefined
      ? readValue(options)
      : (document: IngestDocument): Value =>
          copyOf(ignoreEmpty ? (document.find(source) ?? null) : document.get(source));
  return (document) => {
    const path = field(document);
    if (!override && (document.find(path) ?? null) !== null) return;
    const value = valueFor(document);
    if (!ignoreEmpty || (value !== null && value !== '')) document.set(path, value);
  };
};

function readValue(options: ObjectReader): Maker {
  const mediaType =
    options.choice('media_type', Object.keys(ESCAPES) as (keyof typeof ESCAPES)[]) ?? 'application/json';
  const json = options.value('value');
  if (json === undefined) options.missing('value');
  return makerOf(json, options.isFloat('value'), ESCAPES[mediaType]);
}

/** Each string in the value is a template of its own, so what it renders stays one string. */
function makerOf(json: JsonValue, isFloat: boolean, escaped: Escape): Maker {
  if (typeof json === 'string') return compileTemplate(json, escaped);
  if (json === null || typeof json === 'boolean') return () => json;
  if (typeof json !== 'object') return () => numberValue(json, !isFloat && Number.isInteger(Number(json)));
  const member = (value: JsonValue, key: string | number): Maker =>
    makerOf(value, wasWrittenAsFloat(json, key), escaped);
  if (isJsonArray(json)) {
    const items = json.map(member);
    return (document) => new ScriptList(items.map((item) => item(document)));
  }
  const entries = jsonEntries(json).map(([key, value]) => [compileTemplate(key, escaped), member(value, key)]);
  return (document) => ScriptMap.of(entries.map(([key, value]) => [key(document), value(document)]));
}

function copyOf(value: Value): Value {
  if (value instanceof ScriptList) return new ScriptList(value.items.map(copyOf));
  return value instanceof ScriptMap
    ? ScriptMap.of(value.entries().map((entry) => [entry.key, copyOf(entry.value)]))
    : value;
}
