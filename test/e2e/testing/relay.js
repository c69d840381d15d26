// Runs in a pod, and passes the tests' requests to the cluster's Service as an application would: over TLS that it
// verifies, on connections that it keeps, and with no retry. It logs in as the admin, unless a request says otherwise.
import { createServer } from 'node:http';
import { Agent, request } from 'node:https';

const { SERVICE, CA, USERNAME, PASSWORD } = process.env;
const agent = new Agent({ keepAlive: true, scheduling: 'fifo', ca: CA });
const admin = `Basic ${btoa(`${USERNAME}:${PASSWORD}`)}`;

const server = createServer((incoming, outgoing) => {
  const { host, connection, authorization = admin, ...rest } = incoming.headers;
  const headers = authorization === 'none' ? rest : { ...rest, authorization };
  const relayed = request(SERVICE + incoming.url, { method: incoming.method, headers, agent }, (reply) => {
    const { connection, ...kept } = reply.headers;
    reply.on('error', () => outgoing.destroy()).pipe(outgoing.writeHead(reply.statusCode, kept));
  });
  relayed.on('error', ({ message }) => {
    if (outgoing.headersSent) return;
    outgoing.writeHead(502, { 'content-type': 'application/json' }).end(JSON.stringify({ error: message }));
  });
  incoming.pipe(relayed);
});
server.keepAliveTimeout = 0;
server.listen(8000);
