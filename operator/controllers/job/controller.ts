import { REINDEX_JOBS, type ReindexJob } from '../../api/reindex-job.ts';
import { Blocked, holdsUnless } from '../conditions.ts';
import type { Controller } from '../controller.ts';

export const jobController: Controller<ReindexJob> = {
  definition: REINDEX_JOBS,
  stalled: (_job, obstacle) => ({ status: { phase: 'Pending' }, findings: [holdsUnless('Complete', obstacle, '')] }),
  reconcile() {
    throw new Blocked('Unsupported', 'this operator cannot run a ReindexJob');
  },
};
