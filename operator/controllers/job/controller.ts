import { isFinished } from '../../../engine/cluster/reindex/job.ts';
import { REINDEX_JOBS, type ReindexJob } from '../../api/reindex-job.ts';
import { runNameOf } from '../../resources/names.ts';
import { dependentController } from '../dependent.ts';
import { convergeRun } from './converge.ts';
import { ensureRunner } from './runner.ts';
import { failureReport, hasEnded, runReport, waitingReport } from './status.ts';

/** A ReindexJob is a live reindex in the cluster state, here called its run, and a Kubernetes Job that works on it. */
export const jobController = dependentController<ReindexJob>({
  definition: REINDEX_JOBS,
  stalled: waitingReport,

  async reconcile(job, master, context) {
    if (hasEnded(job)) return undefined;
    const id = runNameOf(job);
    const failure = await master.change(`declare-reindex[${id}]`, (state, command) => convergeRun(state, job, command));
    if (failure) return failureReport(failure, context.clock.now());
    const run = master.state.reindexJobs.get(id);
    return run && runReport(run, isFinished(run) ? undefined : await ensureRunner(job, run, master.state, context));
  },
});
