import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:http2';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { systemClock as clock } from '../../base/clock.ts';
import { indexNotFound } from '../../base/errors.ts';
import { listen, listenSecurely } from '../listener.ts';
import { newCredentials } from '../testing/certificates.ts';
import { defineAction } from '../transport.ts';
import { GrpcTransport } from './grpc-transport.ts';
import { dialMaster, serveMaster } from './master-link.ts';
import { decodePayload, decodePieces, encodeInPieces, encodePayload } from './payload.ts';
import { NODE_EXCHANGE } from './streams.ts';

const ECHO = defineAction('echo');
const OTHER = defineAction('other');
const ANY_PORT = { host: '127.0.0.1', port: 0 };
const NOT_CONNECTED = { type: 'node_not_connected_exception' };
const tlsOf = (credentials, serverName = 'sherd') => ({ current: () => credentials, serverName });

async function startNode(id, { port = 0, clusterName = 'test', clusterId = 'id', tls } = {}) {
  const listener = await listen({ ...ANY_PORT, port }, (socket) => transport.accept(socket), tls);
  const local = { id, address: `127.0.0.1:${listener.port}` };
  const transport = new GrpcTransport({ local, clusterName, clusterId: () => clusterId, tls, clock });
  transport.handle(ECHO, (request) => request);
  const stop = () => {
    listener.close();
    transport.close();
  };
  onTestFinished(stop);
  return Object.assign(transport, { stop, port: listener.port });
}

/** Makes a node's handler hang, and gives the signal of its first call. */
function hang(node) {
  const { promise, resolve } = Promise.withResolvers();
  node.handle(OTHER, (_request, { signal }) => new Promise(() => resolve(signal)));
  return promise;
}

const aborted = (signal) => signal.aborted || once(signal, 'abort');

test('a payload keeps any JSON, whatever its keys', () => {
  const key = fc.oneof(fc.string(), fc.constantFrom('__proto__', 'constructor', 'toJSON', 'hasOwnProperty', '0'));
  const value = fc.oneof(fc.string({ unit: 'grapheme' }), fc.integer(), fc.bigInt(), fc.constantFrom(0.1, null, NaN));
  const object = (values) => fc.array(fc.tuple(key, values)).map(Object.fromEntries);
  const property = fc.property(object(fc.oneof(value, object(value), fc.array(value))), (json) => {
    expect(isDeepStrictEqual(decodePayload(encodePayload(json)), json)).toBe(true);
  });
  fc.assert(property, { numRuns: 500 });
});

test('a payload keeps buffers of any size, and does not copy the large ones', () => {
  const buffers = [0, 1, 7, 8, 9, 300, 40_000, 8, 70_000].map((size) => randomBytes(size));
  for (const value of [{ buffers }, { buffers, key: '__proto__' }]) {
    const payload = encodePayload(value);
    for (const cut of [1, 3, 100, 20_000, 60_000]) {
      expect(isDeepStrictEqual(decodePieces([payload.subarray(0, cut), payload.subarray(cut)]), value)).toBe(true);
    }
  }
  expect(encodeInPieces({ buffers }).at(-1)).toBe(buffers.at(-1));
});

describe('calls between nodes', () => {
  test('a callee lets megabytes be under way to it', async () => {
    const session = connect(`http://${(await startNode('a')).local.address}`);
    onTestFinished(() => session.destroy());
    session
      .request({ ':method': 'POST', ':path': NODE_EXCHANGE.path, 'content-type': 'application/grpc' })
      .on('error', () => {});
    await expect.poll(() => session.remoteSettings?.initialWindowSize, { timeout: 20_000 }).toBe(4 * 2 ** 20);
    await expect.poll(() => session.state.remoteWindowSize, { timeout: 20_000 }).toBe(4 * 2 ** 20);
  });

  test('plain data and errors cross whole', async () => {
    const [a, b] = [await startNode('a'), await startNode('b')];
    const value = { map: new Map([[1, 2n ** 63n]]), bytes: Uint8Array.of(1, 2), list: [undefined, 2 ** 53 - 1] };
    expect(await a.send(b.local, ECHO, value)).toEqual(value);
    b.handle(OTHER, () => Promise.reject(indexNotFound('logs')));
    await expect(a.send(b.local, OTHER, {})).rejects.toMatchObject({ status: 404, details: { index: 'logs' } });
  });

  test('a large message arrives whole, and does not hold up a small one', async () => {
    const [a, b] = [await startNode('a'), await startNode('b')];
    const buffers = [randomBytes(100_000), randomBytes(20 * 2 ** 20), randomBytes(10), randomBytes(2 ** 18)];
    const [large, small] = [a.send(b.local, ECHO, buffers), a.send(b.local, ECHO, 'small')];
    expect(await Promise.race([large, small])).toBe('small');
    expect(isDeepStrictEqual(await large, buffers)).toBe(true);
  });

  test('a caller that gives up aborts the handler', async () => {
    const [a, b] = [await startNode('a'), await startNode('b')];
    const [handling, caller] = [hang(b), new AbortController()];
    const call = a.send(b.local, OTHER, {}, { signal: caller.signal });
    const signal = await handling;
    caller.abort(new Error('no longer wanted'));
    await expect(call).rejects.toThrow('no longer wanted');
    await aborted(signal);
    await expect(a.send(b.local, OTHER, {}, { timeout: 1 })).rejects.toMatchObject({
      type: 'receive_timeout_transport_exception',
    });
  });

  test('calls fail when the connection breaks, and succeed as soon as the node is back', async () => {
    const [a, b] = [await startNode('a'), await startNode('b')];
    const handling = hang(b);
    const call = a.send(b.local, OTHER, {});
    const signal = await handling;
    b.stop();
    await expect(call).rejects.toMatchObject(NOT_CONNECTED);
    await aborted(signal);
    await expect(a.send(b.local, ECHO, 1)).rejects.toMatchObject(NOT_CONNECTED);
    await startNode('b', { port: b.port });
    expect(await a.send(b.local, ECHO, 1)).toBe(1);
  });

  test('another cluster, or another node at the same address, is refused', async () => {
    const a = await startNode('a');
    const strangers = { 'cluster name': { clusterName: 'other' }, 'cluster id': { clusterId: 'other' } };
    for (const [what, options] of Object.entries(strangers)) {
      await expect((await startNode('b', options)).send(a.local, ECHO, 1)).rejects.toThrow(`the ${what} there is`);
    }
    await expect((await startNode('b')).send({ ...a.local, id: 'wiped' }, ECHO, 1)).rejects.toThrow(/node id/);
  });
});

describe('mutual TLS', async () => {
  const [ours, theirs] = [await newCredentials('ours'), await newCredentials('theirs')];

  test("both ends must be signed by the cluster's authority", async () => {
    const server = await startNode('server', { tls: tlsOf(ours) });
    const call = async (tls) => (await startNode('client', { tls })).send(server.local, ECHO, 1);
    expect(await call(tlsOf(ours))).toBe(1);
    const unfit = [{ ...theirs, ca: ours.ca }, { ...ours, ca: theirs.ca }, { ca: ours.ca }].map((it) => tlsOf(it));
    for (const tls of [...unfit, undefined]) await expect(call(tls)).rejects.toMatchObject(NOT_CONNECTED);
  });

  test('new certificates are used without a restart', async () => {
    let credentials = ours;
    const server = await startNode('server', { tls: { current: () => credentials, serverName: 'sherd' } });
    const client = await startNode('client', { tls: tlsOf(theirs) });
    await expect(client.send(server.local, ECHO, 1)).rejects.toMatchObject(NOT_CONNECTED);
    credentials = theirs;
    expect(await client.send(server.local, ECHO, 1)).toBe(1);
  });

  test("on a shared port, one cluster's certificate does not reach another's master", async () => {
    const hosts = new Map(
      Object.entries({ ours, theirs }).map(([name, it]) => [name, { ...echoingMaster(), ...tlsOf(it) }]),
    );
    const listener = await listenSecurely(ANY_PORT, (name) => hosts.get(name));
    onTestFinished(listener.close);
    const greet = (tls) => firstNews(dialMaster([`127.0.0.1:${listener.port}`], tls));
    expect(await greet(tlsOf(ours, 'ours'))).toBe('hello');
    expect(await greet(tlsOf(theirs, 'theirs'))).toBe('hello');
    expect(await greet(tlsOf({ ...ours, ca: theirs.ca }, 'theirs'))).toBe('closed');
  });
});

function echoingMaster(office = { accept: (link) => ({ message: link.send, closed() {} }) }) {
  const server = serveMaster(() => office);
  onTestFinished(server.close);
  return server;
}

function firstNews(connect) {
  const { promise, resolve } = Promise.withResolvers();
  const link = connect({ message: ({ type }) => resolve(type), closed: () => resolve('closed') });
  link.send({ type: 'hello' });
  return promise.finally(link.close);
}

test('a standby master sends a node on to the one in office', async () => {
  const leader = await listen(ANY_PORT, echoingMaster().accept);
  const standby = await listen(ANY_PORT, echoingMaster({ redirect: `127.0.0.1:${leader.port}` }).accept);
  for (const { close } of [leader, standby]) onTestFinished(close);
  const connect = dialMaster([`127.0.0.1:${standby.port}`]);
  expect([await firstNews(connect), await firstNews(connect)]).toEqual(['closed', 'hello']);
});
