import { illegalArgument } from '../../base/errors.ts';
import { type JsonObject, type JsonOutputObject, parseJson, RawJson, stringifyJson } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { isWildcard } from '../../base/wildcard.ts';
import type { TrainedModel } from '../../cluster/metadata/entries.ts';
import { trainedModelNamed } from '../../cluster/metadata/trained-models.ts';
import { exactJsonText } from '../../script/script.ts';
import { parseFeatureSet } from '../../search/relevance/features.ts';
import { compileModel } from '../../search/relevance/model.ts';
import { packDefinition, unpackDefinition } from '../../search/relevance/packed-model.ts';
import { parseTimeouts, submitting } from '../admin/master-requests.ts';
import { entriesMatching } from '../admin/templates.ts';
import { type Route, route } from '../route.ts';

const ONE_MODEL = '/_ml/trained_models/{id}';

export const trainedModelRoutes: readonly Route[] = [
  route(['PUT'], [ONE_MODEL], (request) => {
    const id = request.required('id');
    const parsed = parseTrainedModel(request.requiredJson(), id);
    const timeouts = parseTimeouts(request);
    return async ({ cluster, clock }) => {
      const model = { ...parsed, createdAt: clock.now() };
      await cluster.submit('putTrainedModel', { id, model }, timeouts);
      return modelJson(id, model);
    };
  }),

  route(['GET'], ['/_ml/trained_models', ONE_MODEL], (request) => {
    const patterns = request.list('id')?.map((id) => (id === '_all' ? '*' : id));
    const withDefinition = request.choice('include', ['definition']) !== undefined;
    const decompress = request.boolean('decompress_definition') ?? true;
    const definitionJson = ({ definition }: TrainedModel): JsonObject =>
      decompress ? { definition: unpackDefinition(definition) } : { compressed_definition: definition };
    return ({ cluster: { state } }) => {
      for (const id of patterns ?? []) if (!isWildcard(id)) trainedModelNamed(state, id);
      const configs = entriesMatching(state.trainedModels, patterns).map(([id, model]) => ({
        ...modelJson(id, model),
        ...(withDefinition && definitionJson(model)),
      }));
      return { count: configs.length, trained_model_configs: configs };
    };
  }),

  route(['DELETE'], [ONE_MODEL], (request) =>
    submitting(request, 'deleteTrainedModel', { id: request.required('id') }),
  ),
];

function parseTrainedModel(body: JsonObject, id: string): Omit<TrainedModel, 'createdAt'> {
  const reader = new ObjectReader(body, 'trained_model_config', 'x_content_parse_exception');
  if ((reader.string('model_id') ?? id) !== id) throw illegalArgument(`[model_id] differs from [${id}] in the path`);
  const input = reader.child('input');
  const labels = {
    model_type: reader.choice('model_type', ['tree_ensemble']) ?? 'tree_ensemble',
    description: reader.string('description'),
    tags: reader.strings('tags') ?? [],
    metadata: reader.object('metadata'),
    input: { field_names: input?.strings('field_names') ?? [] },
  };
  input?.finish();
  const config = reader.object('inference_config') ?? reader.missing('inference_config');
  const [plain, packed] = [reader.object('definition'), reader.string('compressed_definition')];
  reader.finish();
  if (plain && packed) throw reader.error('takes [definition] or [compressed_definition], but not both');
  const definition = packed ?? packDefinition(plain ?? reader.missing('definition'));
  const featureNames = parseFeatureSet(config).extractors.map(({ name }) => name);
  compileModel(unpackDefinition(definition), featureNames);
  return { labels: stringifyJson(labels), inferenceConfig: exactJsonText(config), definition };
}

function modelJson(id: string, { labels, inferenceConfig, createdAt }: TrainedModel): JsonOutputObject {
  return {
    model_id: id,
    create_time: createdAt,
    ...(parseJson(labels) as JsonObject),
    inference_config: new RawJson(inferenceConfig),
  };
}
