import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect } from 'node:net';
import { Duplex } from 'node:stream';
import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Connection } from './connection.ts';
import { HttpListener } from './listener.ts';

const refusal = (error) => ({ status: error.status, headers: {}, body: error.message });
const ok = (body) => ({ status: 200, headers: {}, body });
const statuses = (text) => [...text.matchAll(/HTTP\/1\.1 (\d+)/g)].map(([, status]) => Number(status));

/** A socket whose other end is the test. While `stalled` is a list, writes wait in it. */
class FakeSocket extends Duplex {
  written = '';
  stalled;
  _read() {}
  _write(bytes, _, done) {
    this.written += bytes.toString('latin1');
    if (this.stalled) this.stalled.push(done);
    else done();
  }
  destroySoon() {
    this.end(() => this.destroy());
  }
  async send(...pieces) {
    for (const piece of pieces) {
      this.push(Buffer.from(piece, 'latin1'));
      await turn();
    }
    return this.written;
  }
}

/** Unless told otherwise, it reads each request whole, notes it, and answers with its body. */
function open(answer) {
  const socket = new FakeSocket();
  const requests = [];
  const echo = async (exchange) => {
    const pieces = [];
    await exchange.receive((piece) => pieces.push(piece));
    const { method, url, headers } = exchange.head;
    requests.push({ method, url, note: headers.get('x-note'), body: Buffer.concat(pieces).toString('latin1') });
    exchange.respond(ok(pieces));
  };
  const service = {
    answer: answer ?? ((exchange) => echo(exchange).catch(() => {})),
    refusal,
    isTurningAway: () => false,
  };
  return { socket, requests, connection: new Connection(socket, service) };
}

async function readByNode(text) {
  const requests = [];
  const server = createServer({ requireHostHeader: false }, (request, response) => {
    const { method, url, headers } = request;
    let body = '';
    request.on('data', (piece) => (body += piece.toString('latin1')));
    request.on('end', () => {
      requests.push({ method, url, note: headers['x-note'], body });
      response.end();
    });
  });
  const socket = new FakeSocket();
  server.on('clientError', () => {}).emit('connection', socket);
  await socket.send(text, '');
  socket.destroy();
  return requests;
}

const content = fc.string({ unit: fc.constantFrom('a', '0', '\r', '\n', ' ', '\xe9'), minLength: 1 });
const framedBody = fc.oneof(
  fc.constant('\r\n'),
  content.map((body) => `Content-Length: ${body.length}\r\n\r\n${body}`),
  fc.tuple(fc.array(content, { maxLength: 3 }), fc.constantFrom('', 'X-Sum: 1\r\n')).map(([chunks, trailer]) => {
    const body = chunks.map((chunk) => `${chunk.length.toString(16)}\r\n${chunk}\r\n`).join('');
    return `transfer-encoding: chunked\r\n\r\n${body}0\r\n${trailer}\r\n`;
  }),
);
const note = fc.constantFrom('', 'X-Note: a b \r\n', 'x-note:\t\xa0\r\n', 'X-Note: a\r\nX-NOTE: b\r\n');
const conversation = fc
  .array(fc.tuple(note, framedBody), { minLength: 1, maxLength: 3 })
  .map((requests) => requests.map(([header, body], at) => `POST /${at}?q=a HTTP/1.1\r\n${header}${body}`));

function cutAt(text, places) {
  const bounds = [0, ...places.map((place) => place % text.length).sort((a, b) => a - b)];
  return bounds.map((start, at) => text.slice(start, bounds[at + 1]));
}

test('requests are read as node:http reads them, wherever the packets end', async () => {
  const property = fc.asyncProperty(conversation, fc.array(fc.nat()), async (texts, places) => {
    const { socket, requests } = open();
    const written = await socket.send(...cutAt(texts.join(''), places));
    expect(statuses(written)).toEqual(texts.map(() => 200));
    expect(requests).toEqual(await readByNode(texts.join('')));
  });
  await fc.assert(property, { numRuns: 300 });
});

test('of damaged requests, none is taken that node:http would read otherwise', async () => {
  const insertion = fc.constantFrom('', ' ', '\v', '\r', '\n', '\r\n', '\0', ':', '1', '+', 'Content-Length: 1\r\n');
  const damage = fc.tuple(fc.nat(), fc.nat(2), insertion);
  const property = fc.asyncProperty(conversation, damage, async (texts, [place, cut, inserted]) => {
    const whole = texts.join('');
    const at = place % whole.length;
    const text = whole.slice(0, at) + inserted + whole.slice(at + cut);
    const { socket, requests } = open();
    await socket.send(text);
    // An unknown method or an odd URL is for the router to refuse.
    fc.pre(requests.every(({ method, url }) => method === 'POST' && url.startsWith('/')));
    expect(requests).toEqual((await readByNode(text)).slice(0, requests.length));
  });
  await fc.assert(property, { numRuns: 1000, seed: 1 });
});

test.each([
  ['GET /a b HTTP/1.1\r\n\r\n', 'a URL without spaces'],
  ['GET / HTTP/1.1\n\n', 'lines that end in CR LF'],
  ['\x16\x03\x01\x02\x00', 'not plain HTTP'],
  ['GET / HTTP/1.1\r\nName : a\r\n\r\n', 'a header must be'],
  ['GET / HTTP/1.1\r\nName: a\r\n b\r\n\r\n', 'on one line'],
  ['PUT / HTTP/1.1\r\nContent-Length: 1\r\nContent-Length: 1\r\n\r\na', 'must be one number'],
  ['PUT / HTTP/1.1\r\nContent-Length: 1\r\nTransfer-Encoding: chunked\r\n\r\n', 'it has both'],
  ['PUT / HTTP/1.1\r\nTransfer-Encoding: gzip, chunked\r\n\r\n', 'the only Transfer-Encoding'],
  ['PUT / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1\r\nab\r\n', 'longer than its size'],
  ['PUT / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n1\nab', 'must start with its size'],
])('%j is refused, and nothing after it is read', async (text, reason) => {
  const { socket, requests } = open();
  const written = await socket.send(text, 'GET / HTTP/1.1\r\n\r\n');
  expect([statuses(written), requests, socket.writableEnded]).toEqual([[400], [], true]);
  expect(written).toContain(reason);
});

test('a body that is refused is passed over, and never taken for a request', async () => {
  const urls = [];
  const { socket } = open((exchange) => {
    urls.push(exchange.head.url);
    exchange.respond({ ...ok(''), status: 401 });
  });
  await socket.send(
    'PUT /a HTTP/1.1\r\nContent-Length: 19\r\n\r\n',
    'GET /b HTTP/1.1\r\n\r\n',
    'GET /c HTTP/1.1\r\n\r\n',
  );
  expect(urls).toEqual(['/a', '/c']);
});

test('a client that holds its body back is asked for it, or else refused and let go', async () => {
  const head = 'PUT / HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n';
  const { socket } = open();
  expect(statuses(await socket.send(head))).toEqual([100]);
  expect(statuses(await socket.send('ab'))).toEqual([100, 200]);

  const refusing = open((exchange) => exchange.respond({ ...ok(''), status: 413 })).socket;
  expect([statuses(await refusing.send(head)), refusing.writableEnded]).toEqual([[413], true]);
});

test.each([
  ['HTTP/1.1', undefined],
  ['HTTP/1.1\r\nConnection: Close', 'close'],
  ['HTTP/1.0', 'close'],
  ['HTTP/1.0\r\nConnection: Keep-Alive', 'keep-alive'],
])('after %j the connection is: %s', async (version, state) => {
  const { socket } = open();
  expect(/connection: (.*)/.exec(await socket.send(`GET / ${version}\r\n\r\n`))?.[1]).toBe(state);
  expect(socket.writableEnded).toBe(state === 'close');
});

test('a length counts bytes, a reply to HEAD has no body, and a header cannot hold a second', async () => {
  const { socket } = open((exchange) => {
    expect(() => exchange.respond({ ...ok(''), headers: { a: 'b\r\nc: d' } })).toThrow('cannot be sent');
    exchange.respond(ok('é'));
  });
  const head = 'HTTP/1.1 200 OK\r\ncontent-length: 2\r\n\r\n';
  expect(await socket.send('HEAD / HTTP/1.1\r\n\r\nGET / HTTP/1.1\r\n\r\n')).toBe(`${head}${head}\xc3\xa9`);
});

test('a client that does not take its replies is not read from until it does', async () => {
  let answered = 0;
  const { socket } = open((exchange) => exchange.respond(ok(answered++ === 0 ? 'x'.repeat(100_000) : '')));
  socket.stalled = [];
  await socket.send('GET / HTTP/1.1\r\n\r\n'.repeat(5000));
  expect([answered, socket.isPaused()]).toEqual([1, true]);
  const [resume] = socket.stalled;
  socket.stalled = undefined;
  resume();
  await vi.waitFor(() => expect([answered, socket.isPaused()]).toEqual([5000, false]), { timeout: 20_000 });
});

test('hanging up aborts the request under way, and none that has been answered', async () => {
  const exchanges = [];
  const { socket } = open((exchange) => exchanges.push(exchange));
  await socket.send('GET /a HTTP/1.1\r\n\r\nPUT /b HTTP/1.1\r\nContent-Length: 2\r\n\r\na');
  exchanges[0].respond(ok(''));
  const received = exchanges[1].receive(() => {});
  socket.push(null);
  await expect(received).rejects.toThrow('cut short');
  expect(exchanges.map(({ signal }) => signal.aborted)).toEqual([false, true]);
});

test('a client may drip neither its head nor its body for ever, but may wait for its reply', async () => {
  const drip = async (start, piece, answer) => {
    const { socket, connection } = open(answer);
    await socket.send(start);
    let minutes = 0;
    for (; minutes < 60 && socket.writable; minutes++) {
      connection.age(60);
      await socket.send(piece);
    }
    return [minutes, statuses(socket.written)];
  };
  expect(await drip('GET /', 'a')).toEqual([2, [408]]);
  expect(await drip('PUT / HTTP/1.1\r\nContent-Length: 99\r\n\r\n', 'a')).toEqual([6, [408]]);
  expect(await drip('GET / HTTP/1.1\r\n\r\n', '')).toEqual([11, [200]]);
  expect(await drip('GET / HTTP/1.1\r\n\r\n', '', () => {})).toEqual([60, []]);
});

test('closing lets idle clients go at once, and the others once they are answered', async () => {
  const asked = Promise.withResolvers();
  const listener = new HttpListener({ answer: asked.resolve, refusal });
  const port = await listener.listen({ host: '127.0.0.1', port: 0 });
  onTestFinished(() => listener.close(0));
  const idle = connect(port, '127.0.0.1').resume();
  await once(idle, 'connect');
  const busy = connect(port, '127.0.0.1');
  busy.write('GET / HTTP/1.1\r\n\r\n');
  const exchange = await asked.promise;

  const closed = listener.close(60_000);
  await once(idle, 'close');
  exchange.respond(ok('late'));
  expect((await busy.toArray()).join('')).toMatch(/connection: close.*late$/s);
  await closed;
});
