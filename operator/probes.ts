import { once } from 'node:events';
import { createServer } from 'node:http';
import type { ListenOptions } from 'node:net';
import type { Registry } from 'prom-client';

export async function serveProbes(endpoint: ListenOptions, isReady: () => boolean, metrics: Registry): Promise<void> {
  const server = createServer(({ url }, response) => {
    if (url === '/healthz') response.end('ok\n');
    else if (url === '/readyz') response.writeHead(isReady() ? 200 : 503).end();
    else if (url !== '/metrics') response.writeHead(404).end();
    else
      metrics.metrics().then(
        (text) => response.setHeader('content-type', metrics.contentType).end(text),
        (error) => response.writeHead(500).end(String(error)),
      );
  });
  await once(server.listen(endpoint), 'listening');
}
