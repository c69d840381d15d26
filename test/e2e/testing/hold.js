// Loaded into a job's pod. It holds the job in the phase that the stored script `hold` names, so that a test can strike
// in a phase that would otherwise last for milliseconds. A copy or a cleanup is held once it has saved some progress.
import { isMainThread } from 'node:worker_threads';

const SOURCE = 'file:///opt/sherd/engine/cluster/client.ts';
const STEPS = ['claimReindex', 'advanceReindex'];

function isHeld({ reindexJobs, scripts }, id) {
  const { phase, progress } = reindexJobs.get(id) ?? {};
  if (scripts.get('hold')?.source !== `"${phase}"`) return false;
  return { copying: progress.copied, cleaning_up: progress.cleaned }[phase] !== 0;
}

if (isMainThread) {
  const { prototype } = (await import(SOURCE)).ClusterClient;
  const { submit } = prototype;
  prototype.submit = async function (type, request, options) {
    const submitted = await submit.call(this, type, request, options);
    if (STEPS.includes(type)) await this.waitFor((state) => !isHeld(state, request.id));
    return submitted;
  };
}
