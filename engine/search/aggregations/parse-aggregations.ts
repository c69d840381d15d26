import { didYouMean } from '../../base/did-you-mean.ts';
import { illegalArgument, SherdError, validationFailed } from '../../base/errors.ts';
import { type JsonValue, ownValue } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import type { Aggregation, Aggregations, Declared, PipelineOptions } from './aggregation.ts';
import { AGGREGATION_TYPES, PIPELINE_TYPES } from './aggregation-types.ts';
import { firstStep } from './buckets-path.ts';

const MAX_DEPTH = 100;
const MAX_AGGREGATIONS = 10_000;
const NOT_TYPES = ['aggs', 'aggregations', 'meta'];

/** Reads `aggs` or `aggregations` from a search's body. */
export function readAggregations(reader: ObjectReader): Aggregations | undefined {
  if (reader.value('aggs') === undefined && reader.value('aggregations') === undefined) return undefined;
  const aggregations = readLevel(reader, [], { count: 0 });
  return aggregations.collecting.length > 0 ? aggregations : undefined;
}

function readLevel(outer: ObjectReader, ancestors: readonly string[], ids: { count: number }): Aggregations {
  const [level, another] = [outer.child('aggs'), outer.child('aggregations')].filter((each) => each !== undefined);
  if (another) throw outer.error('has both [aggs] and [aggregations]');
  if (level && ancestors.length >= MAX_DEPTH) {
    throw illegalArgument(`The nested depth of the aggregations exceeds the maximum of [${MAX_DEPTH}]`);
  }
  const collecting: Aggregation[] = [];
  const pipelines: Declared<PipelineOptions>[] = [];
  for (const name of level?.keys() ?? []) {
    const id = ids.count++;
    if (id >= MAX_AGGREGATIONS) throw illegalArgument(`A search may have at most [${MAX_AGGREGATIONS}] aggregations`);
    const definition = new ObjectReader(level.value(name), name);
    const [type, body] = readType(definition, name);
    const children = readLevel(definition, [type, ...ancestors], ids);
    const meta = definition.object('meta');
    const pipeline = ownValue(PIPELINE_TYPES, type);
    if ((pipeline || AGGREGATION_TYPES[type].isMetric) && children.collecting.length + children.pipelines.length > 0) {
      throw illegalArgument(`Aggregator [${name}] of type [${type}] cannot accept sub-aggregations`);
    }
    const reader = new ObjectReader(body, type, 'x_content_parse_exception');
    const place = { name, body, ancestors, children };
    if (pipeline) pipelines.push({ name, type, meta, options: pipeline.parse(reader, place) });
    else collecting.push({ id, name, type, meta, children, options: AGGREGATION_TYPES[type].parse(reader, place) });
    reader.finish();
  }
  return { collecting, pipelines: inDependencyOrder(pipelines, collecting) };
}

function readType(definition: ObjectReader, name: string): [type: string, body: JsonValue] {
  if (name === '' || /[[\]>]/.test(name)) {
    throw malformed(
      `Invalid aggregation name [${name}]. Aggregation names can contain any character except '[', ']', and '>'`,
    );
  }
  const [type, another] = definition.keys().filter((key) => !NOT_TYPES.includes(key));
  if (type === undefined) throw malformed(`Missing definition for aggregation [${name}]`);
  if (another !== undefined)
    throw malformed(`Found two aggregation type definitions in [${name}]: [${type}] and [${another}]`);
  if (!Object.hasOwn(AGGREGATION_TYPES, type) && !Object.hasOwn(PIPELINE_TYPES, type)) {
    const known = Object.keys({ ...AGGREGATION_TYPES, ...PIPELINE_TYPES });
    throw malformed(`Unknown aggregation type [${type}]${didYouMean(type, known)}`);
  }
  return [type, definition.value(type) ?? null];
}

function inDependencyOrder(
  pipelines: readonly Declared<PipelineOptions>[],
  collecting: readonly Aggregation[],
): Declared<PipelineOptions>[] {
  const byName = new Map(pipelines.map((pipeline) => [pipeline.name, pipeline]));
  const names = new Set([...collecting.map(({ name }) => name), ...byName.keys(), '_count', '_key']);
  const ordered = new Set<Declared<PipelineOptions>>();
  const visit = (pipeline: Declared<PipelineOptions>, waiting: readonly string[]): void => {
    if (ordered.has(pipeline)) return;
    if (waiting.includes(pipeline.name) || waiting.length > MAX_DEPTH) {
      throw illegalArgument(`Cyclical dependency found with pipeline aggregator [${pipeline.name}]`);
    }
    for (const path of pipeline.options.paths) {
      const { name } = firstStep(path, names);
      if (!names.has(name)) throw validationFailed(`No aggregation found for path [${path}]`);
      const needed = byName.get(name);
      if (needed) visit(needed, [...waiting, pipeline.name]);
    }
    ordered.add(pipeline);
  };
  for (const pipeline of pipelines) visit(pipeline, []);
  return [...ordered];
}

function malformed(reason: string): SherdError {
  return new SherdError('parsing_exception', reason);
}
