import { illegalArgument } from '../base/errors.ts';
import { reroute } from './allocation/reroute.ts';
import type { CommandContext, Outcome } from './command.ts';
import { autoCreate } from './metadata/auto-create.ts';
import { createIndex } from './metadata/create-index.ts';
import { createDataStream, deleteDataStreams, modifyDataStreams } from './metadata/data-streams.ts';
import { deleteIndices, setIndexState } from './metadata/index-commands.ts';
import { advanceLifecycle } from './metadata/lifecycle/advance.ts';
import { deletePolicy, putPolicy } from './metadata/lifecycle/policy-commands.ts';
import { deletePipelines, putPipeline } from './metadata/pipelines.ts';
import { resizeIndex } from './metadata/resize.ts';
import { rollover } from './metadata/rollover.ts';
import { deleteScript, putScript } from './metadata/stored-scripts.ts';
import {
  deleteTemplates,
  putComponentTemplate,
  putIndexTemplate,
  putLegacyTemplate,
} from './metadata/template-commands.ts';
import { deleteTrainedModel, putTrainedModel } from './metadata/trained-models.ts';
import { updateAliases } from './metadata/update-aliases.ts';
import { putDynamicMapping, putMapping } from './metadata/update-mapping.ts';
import { setIndexBlock, updateClusterSettings, updateIndexSettings } from './metadata/update-settings.ts';
import { cancelReindex, deleteReindex, rethrottleReindex, startReindex } from './reindex/job-commands.ts';
import { advanceReindex, claimReindex, failReindex } from './reindex/runner-commands.ts';
import { createApiKey, invalidateApiKeys } from './security/api-keys.ts';
import { failCopy, handOverPrimary, removeFromInSync, startCopy } from './shard-commands.ts';
import { claimSnapshotJob, finishSnapshotJob, startSnapshot, startSnapshotDeletion } from './snapshots/jobs.ts';
import {
  deleteSnapshotPolicy,
  executeSnapshotPolicy,
  putSnapshotPolicy,
  triggerSnapshotPolicy,
} from './snapshots/policy-commands.ts';
import { deleteRepositories, putRepository } from './snapshots/repositories.ts';
import { restoreSnapshot } from './snapshots/restore.ts';
import type { ClusterState } from './state.ts';

/** Every change that can be asked of the master. Each is pure, and changes nothing if it throws. */
const COMMANDS = {
  startCopy,
  failCopy,
  removeFromInSync,
  handOverPrimary,
  reroute,
  autoCreate,
  createIndex,
  deleteIndices,
  setIndexState,
  putMapping,
  putDynamicMapping,
  updateIndexSettings,
  setIndexBlock,
  updateClusterSettings,
  updateAliases,
  putLegacyTemplate,
  putComponentTemplate,
  putIndexTemplate,
  deleteTemplates,
  createDataStream,
  deleteDataStreams,
  modifyDataStreams,
  rollover,
  resizeIndex,
  putPolicy,
  deletePolicy,
  advanceLifecycle,
  putScript,
  deleteScript,
  putPipeline,
  deletePipelines,
  putTrainedModel,
  deleteTrainedModel,
  createApiKey,
  invalidateApiKeys,
  startReindex,
  cancelReindex,
  deleteReindex,
  rethrottleReindex,
  claimReindex,
  advanceReindex,
  failReindex,
  putRepository,
  deleteRepositories,
  startSnapshot,
  startSnapshotDeletion,
  claimSnapshotJob,
  finishSnapshotJob,
  restoreSnapshot,
  putSnapshotPolicy,
  deleteSnapshotPolicy,
  executeSnapshotPolicy,
  triggerSnapshotPolicy,
} satisfies Record<string, Handler<never>>;

type Handler<Request> = (
  state: ClusterState,
  request: Request,
  context: CommandContext,
) => ClusterState | Outcome<unknown>;

type Commands = typeof COMMANDS;

export type CommandType = keyof Commands;
export type RequestOf<Type extends CommandType> = Parameters<Commands[Type]>[1];
export type ResultOf<Type extends CommandType> =
  ReturnType<Commands[Type]> extends Outcome<infer Result> ? Result : undefined;

export interface Command<Type extends CommandType = CommandType> {
  readonly type: Type;
  readonly request: RequestOf<Type>;
}

export function apply<Type extends CommandType>(
  state: ClusterState,
  { type, request }: Command<Type>,
  context: CommandContext,
): Outcome<ResultOf<Type>> {
  if (!Object.hasOwn(COMMANDS, type)) throw illegalArgument(`this master does not know the command [${type}]`);
  const outcome = (COMMANDS[type] as Handler<unknown>)(state, request, context);
  return ('result' in outcome ? outcome : { state: outcome, result: undefined }) as Outcome<ResultOf<Type>>;
}
