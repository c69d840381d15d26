import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A loopback port that forwards to another. While it is cut, nothing passes and nothing says so, not even a close. */
export async function startProxy(targetPort: () => number | undefined) {
  const sockets = new Set();
  let held: (() => void)[] | undefined;
  const pass = (action) => (held ? held.push(action) : action());
  const forward = (from, to) => {
    sockets.add(from.setNoDelay());
    from.on('data', (chunk) => pass(() => to.write(chunk)));
    from.on('error', () => {});
    from.on('close', () => {
      sockets.delete(from);
      pass(() => to.end());
    });
  };
  const server = createServer((client) => {
    const port = targetPort();
    if (port === undefined) return void client.destroy();
    const target = connect(port, '127.0.0.1');
    forward(client, target);
    forward(target, client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    port: server.address().port,
    cut() {
      held ??= [];
    },
    /** What was sent in the meantime arrives now, late. */
    heal() {
      const actions = held ?? [];
      held = undefined;
      for (const action of actions) action();
    },
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
