// Loaded into a job's pod. It holds the job in the phase that the stored script `hold` names, so that a test can strike
// in a phase that would otherwise last for milliseconds. A copy or a cleanup is held once it has saved some progress.
import { registerHooks } from 'node:module';

const STEPS = ['claimReindex', 'advanceReindex'];

function isHeld({ reindexJobs, scripts }, id) {
  const { phase, progress } = reindexJobs.get(id) ?? {};
  if (scripts.get('hold')?.source !== `"${phase}"`) return false;
  return { copying: progress.copied, cleaning_up: progress.cleaned }[phase] !== 0;
}

globalThis.holdJobsOf = ({ prototype }) => {
  const { submit } = prototype;
  prototype.submit = async function (type, request, options) {
    const submitted = await submit.call(this, type, request, options);
    if (STEPS.includes(type)) await this.waitFor((state) => !isHeld(state, request.id));
    return submitted;
  };
};

// The image runs a bundle, which does not export the class.
registerHooks({
  load(url, context, next) {
    const loaded = next(url, context);
    const hasClient = url.includes('/sherd/dist/') && /^var ClusterClient = class/m.test(loaded.source);
    return hasClient ? { ...loaded, source: `${loaded.source}\nholdJobsOf(ClusterClient);` } : loaded;
  },
});
