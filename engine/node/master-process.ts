import { systemClock as clock } from '../base/clock.ts';
import type { Logger } from '../base/logger.ts';
import { randomId as newId } from '../base/random-id.ts';
import { systemDisk } from '../base/system-disk.ts';
import { FileStateStore } from '../cluster/file-state-store.ts';
import { Master } from '../cluster/master.ts';
import { lockDirectory } from '../shard/directory-lock.ts';
import { serveMaster } from '../transport/grpc/master-link.ts';
import { type Endpoint, listen, type TransportTls } from '../transport/listener.ts';

export interface MasterProcessOptions {
  readonly clusterName: string;
  readonly dataDirectory: string;
  readonly endpoint: Endpoint;
  readonly tls: TransportTls | undefined;
  readonly logger: Logger;
}

export interface RunningMaster {
  readonly port: number;
  stop(): Promise<void>;
}

/** A master on its own, with its state in a file. */
export async function startMaster(options: MasterProcessOptions): Promise<RunningMaster> {
  const { clusterName, dataDirectory, endpoint, tls, logger } = options;
  await using parts = new AsyncDisposableStack();
  const store = new FileStateStore(systemDisk, dataDirectory);
  parts.adopt(await lockDirectory(dataDirectory), (lock) => lock.release());
  const master = new Master({ clusterName, store, clock, newId, logger });
  await master.start();
  try {
    const office = { accept: master.accept.bind(master) };
    const server = parts.adopt(
      serveMaster(() => office),
      (it) => it.close(),
    );
    const { port } = parts.adopt(await listen(endpoint, server.accept, tls), (listener) => listener.close());
    const running = parts.move();
    // The master stops before its connections do, or it would take the nodes for lost.
    running.defer(() => master.stop());
    return { port, stop: () => running.disposeAsync() };
  } catch (error) {
    await master.stop();
    throw error;
  }
}
