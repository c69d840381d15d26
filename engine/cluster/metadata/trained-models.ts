import { illegalArgument, SherdError } from '../../base/errors.ts';
import { type ClusterState, withEntry, withoutEntry } from '../state.ts';
import { checkBlocks } from './blocks.ts';
import type { TrainedModel } from './entries.ts';

const MODEL_ID = /^[a-z\d]([a-z\d_.-]{0,62}[a-z\d])?$/;

export function putTrainedModel(
  state: ClusterState,
  { id, model }: { readonly id: string; readonly model: TrainedModel },
): ClusterState {
  checkBlocks(state, undefined, 'metadata_write');
  if (!MODEL_ID.test(id)) {
    throw illegalArgument(
      `invalid model id [${id}]: it takes up to 64 lower-case letters and digits, with [-], [_] or [.] between them`,
    );
  }
  if (state.trainedModels.has(id))
    throw new SherdError('resource_already_exists_exception', `trained model [${id}] already exists`);
  return withEntry(state, 'trainedModels', id, model);
}

export function deleteTrainedModel(state: ClusterState, { id }: { readonly id: string }): ClusterState {
  checkBlocks(state, undefined, 'metadata_write');
  trainedModelNamed(state, id);
  return withoutEntry(state, 'trainedModels', id);
}

export function trainedModelNamed({ trainedModels }: ClusterState, id: string): TrainedModel {
  const model = trainedModels.get(id);
  if (!model) throw new SherdError('resource_not_found_exception', `Could not find trained model [${id}]`);
  return model;
}
