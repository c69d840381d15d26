import { type JsonObject, parseJson } from '../../base/json.ts';
import type { TrainedModel } from '../../cluster/metadata/entries.ts';
import { trainedModelNamed } from '../../cluster/metadata/trained-models.ts';
import type { ClusterState } from '../../cluster/state.ts';
import { type FeatureSet, featuresOf, parseFeatureSet } from '../../search/relevance/features.ts';
import type { Rescorer, SearchRequest } from '../../search/request.ts';

const featureSets = new WeakMap<TrainedModel, FeatureSet>();

/** Gives each `learning_to_rank` rescorer its model, and the queries that the model's templates make. */
export function withTrainedModels(state: ClusterState, request: SearchRequest): SearchRequest {
  if (!request.rescore) return request;
  const rescore = request.rescore.map((rescorer): Rescorer => {
    if (rescorer.kind !== 'model') return rescorer;
    const model = trainedModelNamed(state, rescorer.modelId);
    const featureSet = featureSets.getOrInsertComputed(model, () => parseFeatureSet(parseJson(model.inferenceConfig)));
    const features = featuresOf(featureSet, parseJson(rescorer.params) as JsonObject);
    return { ...rescorer, features, definition: model.definition };
  });
  return { ...request, rescore };
}
