import type { JsonValue } from '../../base/json.ts';
import { asNumber, describeJson, ObjectReader } from '../../base/object-reader.ts';

/** Scores a document from its features, of which a missing one is NaN. */
export type Model = (features: Float64Array) => number;

/** The place among the features of each one that a model names. */
type Places = readonly number[];

interface Split {
  readonly feature: number;
  readonly threshold: number;
  readonly goesLeft: (value: number, threshold: number) => boolean;
  readonly defaultLeft: boolean;
  readonly left: number;
  readonly right: number;
}

/** A leaf is its value. */
type TreeNode = Split | number;

const DECISIONS = {
  lt: (value, threshold) => value < threshold,
  lte: (value, threshold) => value <= threshold,
  gt: (value, threshold) => value > threshold,
  gte: (value, threshold) => value >= threshold,
} satisfies Record<string, Split['goesLeft']>;

/** What an ensemble makes of the weighted sum of its members. */
const AGGREGATES = {
  weighted_sum: (sum: number) => sum,
  logistic_regression: (sum: number) => 1 / (1 + Math.exp(-sum)),
  exponent: Math.exp,
};

const MODELS = { tree: readTree, ensemble: readEnsemble, linear: readLinear };

/** Compiles a trained model's `definition` for features that come in the order of `names`. */
export function compileModel(definition: JsonValue, names: readonly string[]): Model {
  const reader = new ObjectReader(definition, 'definition', 'x_content_parse_exception');
  if (reader.list('preprocessors')?.length) throw reader.error('[preprocessors] are not supported');
  const model = readModel(reader.child('trained_model') ?? reader.missing('trained_model'), names);
  reader.finish();
  return model;
}

function readModel(outer: ObjectReader, names: readonly string[]): Model {
  const [read, reader] = readKind(outer, MODELS);
  reader.choice('target_type', ['regression']);
  const places = (reader.strings('feature_names') ?? names).map((name) => {
    if (!names.includes(name)) throw reader.error(`uses the feature [${name}], which has no extractor`);
    return names.indexOf(name);
  });
  const model = read(reader, places, names);
  reader.finish();
  return model;
}

/** For an object whose one key names its kind. */
function readKind<T>(reader: ObjectReader, kinds: Readonly<Record<string, T>>): [T, ObjectReader] {
  const [kind, ...others] = reader.keys();
  if (!Object.hasOwn(kinds, kind) || others.length > 0)
    throw reader.error(`takes one of [${Object.keys(kinds).join(', ')}], but had [${reader.keys().join(', ')}]`);
  return [kinds[kind], reader.child(kind) ?? reader.missing(kind)];
}

function readLinear(reader: ObjectReader, places: Places): Model {
  const weights = readNumbers(reader, 'weights', places.length) ?? reader.missing('weights');
  const intercept = reader.number('intercept') ?? 0;
  return (features) => weights.reduce((sum, weight, at) => sum + weight * (features[places[at]] || 0), intercept);
}

function readEnsemble(reader: ObjectReader, _: Places, names: readonly string[]): Model {
  const members = (reader.list('trained_models') ?? []).map((json) =>
    readModel(new ObjectReader(json, 'trained_models', 'x_content_parse_exception'), names),
  );
  if (members.length === 0) reader.missing('trained_models');
  const output = reader.child('aggregate_output');
  const [aggregate, options] = output ? readKind(output, AGGREGATES) : [AGGREGATES.weighted_sum];
  const weights = options && readNumbers(options, 'weights', members.length);
  options?.finish();
  return (features) => aggregate(members.reduce((sum, member, at) => sum + (weights?.[at] ?? 1) * member(features), 0));
}

function readTree(reader: ObjectReader, places: Places): Model {
  const structure = reader.list('tree_structure') ?? [];
  if (structure.length === 0) reader.missing('tree_structure');
  const nodes = new Array<TreeNode>(structure.length);
  for (const json of structure) {
    const node = new ObjectReader(json, 'tree_structure', 'x_content_parse_exception');
    const index = readIndex(node, 'node_index', nodes.length);
    if (index in nodes) throw node.error(`has the node [${index}] twice`);
    nodes[index] = readNode(node, places, nodes.length);
    node.finish();
  }
  // A set's iterator visits what is added on the way, so this walks the whole tree.
  const reached = new Set([0]);
  for (const index of reached) {
    const node = nodes[index];
    for (const child of typeof node === 'number' ? [] : [node.left, node.right]) {
      if (reached.has(child)) throw reader.error(`has a cycle, or two ways to the node [${child}]`);
      reached.add(child);
    }
  }
  return (features) => {
    let node = nodes[0];
    while (typeof node !== 'number') {
      const value = features[node.feature];
      const left: boolean = Number.isNaN(value) ? node.defaultLeft : node.goesLeft(value, node.threshold);
      node = nodes[left ? node.left : node.right];
    }
    return node;
  };
}

function readNode(reader: ObjectReader, places: Places, count: number): TreeNode {
  // These two record the training, and do not bear on a score.
  reader.number('split_gain');
  reader.number('number_samples');
  const goesLeft = DECISIONS[reader.choice('decision_type', ['lt', 'lte', 'gt', 'gte']) ?? 'lte'];
  const defaultLeft = reader.boolean('default_left') ?? false;
  if (!reader.has('left_child')) return (readNumbers(reader, 'leaf_value', 1) ?? reader.missing('leaf_value'))[0];
  return {
    feature: places[readIndex(reader, 'split_feature', places.length)],
    threshold: reader.number('threshold') ?? reader.missing('threshold'),
    goesLeft,
    defaultLeft,
    left: readIndex(reader, 'left_child', count),
    right: readIndex(reader, 'right_child', count),
  };
}

function readIndex(reader: ObjectReader, key: string, count: number): number {
  const index = reader.integer(key) ?? reader.missing(key);
  if (index < 0 || index >= count) throw reader.error(`[${key}] must be from 0 to ${count - 1}, but was [${index}]`);
  return index;
}

function readNumbers(reader: ObjectReader, key: string, count: number): number[] | undefined {
  const list = reader.list(key);
  const numbers = list?.map((json) => asNumber(json) ?? Number.NaN);
  if (!numbers || (numbers.length === count && numbers.every(Number.isFinite))) return numbers;
  throw reader.error(`[${key}] must hold ${count} number(s), but was ${describeJson(list)}`);
}
