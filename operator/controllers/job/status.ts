import { fromErrorRecord } from '../../../engine/base/errors.ts';
import type { ReindexPhase, ReindexJob as Run } from '../../../engine/cluster/reindex/job.ts';
import type { JobStatus, ReindexJob } from '../../api/reindex-job.ts';
import { holdsUnless, type Obstacle, type Reason, timestamp, withCauses } from '../conditions.ts';
import { RECHECK_MILLIS, type Report } from '../controller.ts';

const PHASES: Record<ReindexPhase, [phase: NonNullable<JobStatus['phase']>, message: string]> = {
  pending: ['Pending', 'checking that the destination is empty'],
  copying: ['Copying', 'copying the documents'],
  catching_up: ['CatchingUp', 'copying the changes that have been made since the copy began'],
  cutting_over: ['CuttingOver', 'writes wait while the last changes are copied and the copy is verified'],
  cleaning_up: ['CleaningUp', 'the alias has moved, and what was copied is being deleted from the source'],
  succeeded: ['Succeeded', 'the job has succeeded'],
  failed: ['Failed', 'the job has failed'],
};

export function hasEnded({ status }: ReindexJob): boolean {
  return status?.completionTime !== undefined;
}

/** `absence` says why no pod works on the run. */
export function runReport(run: Run, absence: Obstacle | undefined): Report<ReindexJob> {
  const { progress, createdAt, swappedAt, finishedAt, failure, setback } = run;
  const [phase, message] = PHASES[run.phase];
  const [startTime, cutoverTime, completionTime] = [createdAt, swappedAt, finishedAt].map((at) =>
    at === undefined ? undefined : timestamp(at),
  );
  const { total, copied, lag, cleaned, docsPerSecond } = progress;
  const rate = absence ? 0 : docsPerSecond;
  const status = { phase, total, copied, rate, lag, cleaned, startTime, cutoverTime, completionTime };
  if (failure) {
    const reason = failure.type === 'task_cancelled_exception' ? 'Cancelled' : 'Failed';
    return { status, findings: failureFindings({ reason, message: withCauses(fromErrorRecord(failure)) }) };
  }
  const retrying = setback && { reason: 'Retrying', message: withCauses(fromErrorRecord(setback)) };
  const unfinished = completionTime ? undefined : (absence ?? retrying ?? { reason: phase, message, passing: true });
  return { status, findings: [holdsUnless('Complete', unfinished, message)], again: absence && RECHECK_MILLIS };
}

/** For a job that has no run to tell of. */
export function failureReport(failure: Reason, now: number): Report<ReindexJob> {
  return { status: { phase: 'Failed', completionTime: timestamp(now) }, findings: failureFindings(failure) };
}

export function waitingReport(job: ReindexJob, obstacle: Obstacle): Report<ReindexJob> {
  const findings = hasEnded(job) ? [] : [holdsUnless('Complete', obstacle, '')];
  return { status: { phase: job.status?.phase ?? 'Pending' }, findings };
}

function failureFindings({ reason, message }: Reason): Report<ReindexJob>['findings'] {
  return [
    { type: 'Complete', status: 'False', reason, message, quiet: true },
    { type: 'Failed', status: 'True', reason, message, warning: true },
  ];
}
