import { promisify } from 'node:util';
import { gunzip, inflate } from 'node:zlib';
import { illegalArgument, reasonOf, SherdError } from '../../base/errors.ts';
import { formatBytes } from '../../base/units.ts';
import type { BodyShare } from './body-budget.ts';
import type { Exchange } from './wire/exchange.ts';
import type { RequestHead } from './wire/request-head.ts';

export const MAX_BODY_BYTES = 100 * 2 ** 20;

const NO_BODY = Buffer.alloc(0);
const BYTE_ORDER_MARK = Buffer.from('\ufeff');
const JSON_TYPE = /^application\/(vnd\.(elasticsearch|opensearch)\+)?(x-nd)?json\s*(;|$)/i;
const OTHER_ENCODED_TYPE = /^application\/(vnd\.\w+\+)?(yaml|smile|cbor)\s*(;|$)/i;
const DECOMPRESSORS = new Map([
  ['gzip', promisify(gunzip)],
  ['deflate', promisify(inflate)],
]);

/** The body, decompressed and without a byte-order mark. */
export async function readBody(exchange: Exchange, share: BodyShare): Promise<Buffer> {
  const { bodyLength, headers } = exchange.head;
  checkContentType(exchange.head);
  if (bodyLength === 0) return NO_BODY;
  const collected = new CollectedBody(bodyLength === 'chunked' ? 0 : bodyLength, share);
  await exchange.receive((piece) => collected.add(piece));
  const received = collected.bytes();
  const encoding = headers.get('content-encoding')?.toLowerCase() ?? 'identity';
  const body = encoding === 'identity' ? received : await decompress(received, encoding);
  share.growTo(body.length);
  return body[0] === BYTE_ORDER_MARK[0] && BYTE_ORDER_MARK.equals(body.subarray(0, 3)) ? body.subarray(3) : body;
}

/**
 * `curl -d` labels JSON as a form, and that is accepted. A browser lets any page post a form to any address, but asks
 * the server first before it sends JSON; so from a browser, a POST counts only if it is labelled as JSON.
 */
function checkContentType({ method, headers, bodyLength }: RequestHead): void {
  const type = headers.get('content-type') ?? '';
  if (JSON_TYPE.test(type)) return;
  const hasBody = bodyLength !== 0;
  const fromBrowser = headers.has('origin') || headers.has('sec-fetch-site');
  if (fromBrowser && (hasBody || method === 'POST')) {
    throw unsupportedType(type, 'a request from a browser must be labelled application/json');
  }
  if (hasBody && OTHER_ENCODED_TYPE.test(type)) throw unsupportedType(type, 'bodies must be JSON');
}

/** Each piece is put in its place as it comes. Where the `length` is 0, which is unknown, the room doubles as needed. */
class CollectedBody {
  readonly #length: number;
  readonly #share: BodyShare;
  #room: Buffer = NO_BODY;
  #size = 0;

  constructor(length: number, share: BodyShare) {
    this.#length = length;
    this.#share = share;
    this.#admit(length);
  }

  add(piece: Buffer): void {
    const size = this.#size + piece.length;
    this.#admit(size);
    if (piece.length === this.#length) {
      this.#room = piece;
    } else {
      if (size > this.#room.length) this.#grow(this.#length || Math.min(2 * size, MAX_BODY_BYTES));
      this.#room.set(piece, this.#size);
    }
    this.#size = size;
  }

  bytes(): Buffer {
    return this.#size === this.#room.length ? this.#room : this.#room.subarray(0, this.#size);
  }

  #admit(size: number): void {
    if (size > MAX_BODY_BYTES) throw tooLong();
    this.#share.growTo(size);
  }

  #grow(capacity: number): void {
    const larger = Buffer.allocUnsafe(capacity);
    larger.set(this.bytes());
    this.#room = larger;
  }
}

async function decompress(body: Buffer, encoding: string): Promise<Buffer> {
  const decompressor = DECOMPRESSORS.get(encoding);
  if (!decompressor) throw illegalArgument(`Content-Encoding [${encoding}] is not supported`, { status: 415 });
  try {
    return await decompressor(body, { maxOutputLength: MAX_BODY_BYTES, chunkSize: 256 * 1024 });
  } catch (error) {
    if (error instanceof RangeError) throw tooLong();
    throw illegalArgument(`the request body is not valid ${encoding}: ${reasonOf(error)}`);
  }
}

function tooLong(): SherdError {
  const limit = formatBytes(MAX_BODY_BYTES);
  return new SherdError('content_too_long_exception', `the request body is larger than the limit of [${limit}]`);
}

function unsupportedType(type: string, advice: string): SherdError {
  return new SherdError('media_type_header_exception', `Content-Type header [${type}] is not supported: ${advice}`);
}
