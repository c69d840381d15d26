import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { promisify } from 'node:util';
import { gunzip, inflate } from 'node:zlib';
import { illegalArgument, reasonOf, SherdError } from '../../base/errors.ts';
import { formatBytes } from '../../base/units.ts';
import type { BodyShare } from './body-budget.ts';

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
export async function readBody(message: IncomingMessage, share: BodyShare): Promise<Buffer> {
  const { headers } = message;
  const hasBody = headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
  checkContentType(message.method, headers, hasBody);
  if (!hasBody) return NO_BODY;
  const length = Number(headers['content-length'] ?? 0);
  if (length > MAX_BODY_BYTES) throw tooLong();
  share.growTo(length);
  const received = await receive(message, length, share);
  const encoding = headers['content-encoding']?.toLowerCase() ?? 'identity';
  const body = encoding === 'identity' ? received : await decompress(received, encoding);
  share.growTo(body.length);
  return body[0] === BYTE_ORDER_MARK[0] && BYTE_ORDER_MARK.equals(body.subarray(0, 3)) ? body.subarray(3) : body;
}

/**
 * `curl -d` labels JSON as a form, and that is accepted. A browser lets any page post a form to any address, but asks
 * the server first before it sends JSON; so from a browser, a POST counts only if it is labelled as JSON.
 */
function checkContentType(method: string | undefined, headers: IncomingHttpHeaders, hasBody: boolean): void {
  const type = headers['content-type'] ?? '';
  if (JSON_TYPE.test(type)) return;
  const fromBrowser = headers.origin !== undefined || headers['sec-fetch-site'] !== undefined;
  if (fromBrowser && (hasBody || method === 'POST')) {
    throw unsupportedType(type, 'a request from a browser must be labelled application/json');
  }
  if (hasBody && OTHER_ENCODED_TYPE.test(type)) throw unsupportedType(type, 'bodies must be JSON');
}

/** A `length` of 0 is unknown. Where it is known, each chunk is put in its place as it comes. */
function receive(message: IncomingMessage, length: number, share: BodyShare): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const take = (chunk: Buffer): void => {
      if (chunk.length < length) {
        chunks[0] ??= Buffer.allocUnsafe(length);
        chunks[0].set(chunk, size);
      } else {
        chunks.push(chunk);
      }
      size += chunk.length;
      try {
        if (size > MAX_BODY_BYTES) throw tooLong();
        share.growTo(size);
      } catch (error) {
        message.off('data', take);
        chunks.length = 0;
        reject(error);
      }
    };
    message.on('data', take);
    message.on('end', () => resolve(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks)));
    message.on('error', (cause) => reject(illegalArgument('the request body was cut short', { cause })));
  });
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
