import { gunzipSync, gzipSync } from 'node:zlib';
import { illegalArgument, reasonOf } from '../../base/errors.ts';
import { type JsonValue, parseJson, stringifyJson } from '../../base/json.ts';
import { compileModel, type Model } from './model.ts';

const MAX_PACKED_LENGTH = 2 ** 20;
const MAX_DEFINITION_BYTES = 16 * 2 ** 20;
const MODELS_KEPT = 8;

/** Least recently used first. */
const compiled = new Map<string, Model>();

/** Gzip in base64, as `compressed_definition` has it. The cluster state holds this form, and a search takes it to shards. */
export function packDefinition(definition: JsonValue): string {
  return gzipSync(stringifyJson(definition)).toString('base64');
}

export function unpackDefinition(packed: string): JsonValue {
  if (packed.length > MAX_PACKED_LENGTH)
    throw illegalArgument(`a model cannot be longer than [${MAX_PACKED_LENGTH}] characters when compressed`);
  try {
    return parseJson(gunzipSync(Buffer.from(packed, 'base64'), { maxOutputLength: MAX_DEFINITION_BYTES }));
  } catch (error) {
    throw illegalArgument(`cannot read the model's definition: ${reasonOf(error)}`);
  }
}

export function modelOf(packed: string, featureNames: readonly string[]): Model {
  const key = JSON.stringify(featureNames) + packed;
  const model = compiled.get(key) ?? compileModel(unpackDefinition(packed), featureNames);
  compiled.delete(key);
  compiled.set(key, model);
  const [oldest] = compiled.keys();
  if (compiled.size > MODELS_KEPT) compiled.delete(oldest);
  return model;
}
