// Preloaded into a node. A live reindex waits before the step that the marker file names, for as long as it names it.
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { isMainThread } from 'node:worker_threads';

const marker = process.env.HELD_STEP_MARKER;
const isHeld = (step) => existsSync(marker) && readFileSync(marker, 'utf8') === step;

if (isMainThread) {
  const { ClusterClient } = await import('../../../engine/cluster/client.ts');
  const { submit } = ClusterClient.prototype;
  const submitWhenFree = async (client, type, request, options) => {
    while (isHeld(request.step)) await pause(10);
    return submit.call(client, type, request, options);
  };
  ClusterClient.prototype.submit = function (type, request, options) {
    return type === 'advanceReindex'
      ? submitWhenFree(this, type, request, options)
      : submit.call(this, type, request, options);
  };
}
