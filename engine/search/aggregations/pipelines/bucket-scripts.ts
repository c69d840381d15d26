import { isJsonObject } from '../../../base/json.ts';
import { ObjectReader } from '../../../base/object-reader.ts';
import type { Script } from '../../../script/script.ts';
import * as scripts from '../../../script/search-scripts.ts';
import { readScript } from '../../query/functions/script-score.ts';
import type { PipelineType } from '../aggregation.ts';
import type { Bucket } from '../outcome.ts';
import { addValues, type InputOptions, inputAt, readInput, requireBuckets } from './pipeline-input.ts';

interface Options extends InputOptions {
  /** What the script calls each of the paths. */
  readonly variables: readonly string[];
  readonly script: Script;
}

function readOptions(reader: ObjectReader): Options {
  const given = reader.value('buckets_path') ?? reader.missing('buckets_path');
  const listed = isJsonObject(given) ? [] : (reader.strings('buckets_path') ?? []);
  const byIndex = listed.map((path, index) => [typeof given === 'string' ? '_value' : `_value${index}`, path]);
  const named = new ObjectReader(isJsonObject(given) ? given : Object.fromEntries(byIndex), 'buckets_path');
  const paths = named.keys().map((name) => named.string(name) ?? named.missing(name));
  return { ...readInput(reader, paths), variables: named.keys(), script: readScript(reader) };
}

function variablesAt(bucket: Bucket, { variables, paths, gapPolicy }: Options): Record<string, number> {
  return Object.fromEntries(variables.map((name, at) => [name, inputAt(bucket, paths[at], gapPolicy) ?? Number.NaN]));
}

export const bucketScript: PipelineType<Options> = {
  parse(reader, place) {
    requireBuckets('bucket_script', place);
    return readOptions(reader);
  },

  revise(pipeline, buckets, { scriptSteps }) {
    const { options } = pipeline;
    const run = scripts.bucketScript(options.script, scriptSteps);
    return addValues(pipeline, buckets, (bucket) => {
      const variables = variablesAt(bucket, options);
      return options.gapPolicy !== 'insert_zeros' && Object.values(variables).some(Number.isNaN)
        ? undefined
        : run(variables);
    });
  },
};

export const bucketSelector: PipelineType<Options> = {
  parse(reader, place) {
    requireBuckets('bucket_selector', place);
    return readOptions(reader);
  },

  revise({ options }, buckets, { scriptSteps }) {
    const keeps = scripts.bucketSelector(options.script, scriptSteps);
    return buckets.filter((bucket) => keeps(variablesAt(bucket, options)));
  },
};
