import { EventEmitter, once } from 'node:events';
import { silentLogger as logger } from '../engine/base/logger.ts';
import { type AcceptNode, HEARTBEAT_MILLIS, SILENT_HEARTBEATS } from '../engine/cluster/link.ts';
import { startMaster } from '../engine/node/master-process.ts';
import { dialMaster, serveMaster } from '../engine/transport/grpc/master-link.ts';
import { listen } from '../engine/transport/listener.ts';
import { temporaryFolder } from './own-sherd.ts';

const ANY_PORT = { host: '127.0.0.1', port: 0 };

export interface WatchedMaster extends AsyncDisposable {
  /** For a node's `--master`. */
  readonly address: string;
  /** The most milliseconds by which a heartbeat came late, from the last before the work to the first after it. */
  latestHeartbeat(work: () => Promise<unknown>): Promise<number>;
}

/** A master for one node, which reaches it through a relay that notes when its heartbeats arrive. */
export async function watchedMaster(): Promise<WatchedMaster> {
  await using parts = new AsyncDisposableStack();
  const options = {
    clusterName: 'sherd',
    dataDirectory: temporaryFolder(),
    endpoint: ANY_PORT,
    tls: undefined,
    logger,
  };
  const master = parts.adopt(await startMaster(options), (it) => it.stop());
  const heartbeats = new EventEmitter<{ beat: [at: number] }>();
  const accept: AcceptNode = (node) => {
    const link = dialMaster([`${ANY_PORT.host}:${master.port}`])({ message: node.send, closed: node.close });
    return {
      message(message) {
        if (message.type === 'heartbeat') heartbeats.emit('beat', performance.now());
        link.send(message);
      },
      closed: link.close,
    };
  };
  const relay = parts.adopt(
    serveMaster(() => ({ accept })),
    (it) => it.close(),
  );
  const { port } = parts.adopt(await listen(ANY_PORT, relay.accept), (it) => it.close());
  const running = parts.move();
  return {
    address: `${ANY_PORT.host}:${port}`,
    latestHeartbeat: (work) => latestOf(heartbeats, work),
    [Symbol.asyncDispose]: () => running.disposeAsync(),
  };
}

async function latestOf(heartbeats: EventEmitter<{ beat: [number] }>, work: () => Promise<unknown>): Promise<number> {
  const nextBeat = () =>
    once(heartbeats, 'beat', { signal: AbortSignal.timeout(SILENT_HEARTBEATS * HEARTBEAT_MILLIS) });
  let [last] = await nextBeat();
  let latest = 0;
  const note = (at: number): void => {
    latest = Math.max(latest, at - last - HEARTBEAT_MILLIS);
    last = at;
  };
  heartbeats.on('beat', note);
  try {
    await work();
    await nextBeat();
    return latest;
  } finally {
    heartbeats.off('beat', note);
  }
}
