import { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { createGzip, gzip } from 'node:zlib';
import type { FastifyReply } from 'fastify';
import { stringifyJson } from '../../base/json.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Outcome, RestReply } from '../route.ts';
import { filterPaths } from './filter-path.ts';
import { prettyJson } from './pretty.ts';

/** The parameters that every route takes. */
export interface ReplyStyle {
  readonly pretty?: boolean;
  readonly errorTrace?: boolean;
  readonly filterPath?: readonly string[];
}

/** Below this, compressing costs more time than it saves. */
const SMALLEST_COMPRESSED_REPLY = 1024;
const SMALLEST_STREAMED_REPLY = 256 * 1024;
const compress = promisify(gzip);

export function readReplyStyle(request: RestRequest): ReplyStyle {
  // Routes that report sizes and times read `human` themselves; the others have nothing for it to change.
  request.boolean('human');
  return {
    pretty: request.boolean('pretty'),
    errorTrace: request.boolean('error_trace'),
    filterPath: request.list('filter_path'),
  };
}

export async function writeReply(
  reply: FastifyReply,
  outcome: Outcome,
  style: ReplyStyle,
  warnings: readonly string[],
): Promise<void> {
  const { status, json, jsonPieces, text } =
    outcome instanceof RestReply ? outcome : new RestReply(200, { json: outcome });
  const { headers, method } = reply.request;
  reply.code(status).header('x-elastic-product', 'Elasticsearch');
  if (headers['x-opaque-id']) reply.header('x-opaque-id', headers['x-opaque-id']);
  if (warnings.length > 0) reply.header('warning', [...new Set(warnings)].map(warningHeader));

  const isJson = json !== undefined || jsonPieces !== undefined;
  reply.header('content-type', isJson ? jsonType(headers.accept) : 'text/plain; charset=UTF-8');
  if (outcome instanceof RestReply && outcome.headers) reply.headers(outcome.headers);
  if (jsonPieces && !style.filterPath?.length && !style.pretty) return sendPieces(reply, jsonPieces);

  let body = text ?? '';
  if (isJson) {
    body = jsonPieces ? Buffer.concat(jsonPieces).toString() : stringifyJson(json ?? null);
    if (style.filterPath?.length) body = filterPaths(body, style.filterPath);
    if (style.pretty) body = prettyJson(body);
  }
  if (method === 'HEAD') {
    reply.header('content-length', Buffer.byteLength(body)).send();
  } else if (body.length >= SMALLEST_COMPRESSED_REPLY && acceptsGzip(headers['accept-encoding'])) {
    reply.header('content-encoding', 'gzip').send(await compress(body, { level: 3 }));
  } else {
    reply.send(body);
  }
}

/** Streams them, since joining a hundred megabytes would hold the main thread. */
function sendPieces(reply: FastifyReply, pieces: readonly Buffer[]): void {
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  if (length < SMALLEST_COMPRESSED_REPLY || !acceptsGzip(reply.request.headers['accept-encoding'])) {
    reply
      .header('content-length', length)
      .send(length < SMALLEST_STREAMED_REPLY ? Buffer.concat(pieces) : Readable.from(pieces));
  } else {
    reply.header('content-encoding', 'gzip').send(Readable.from(pieces).pipe(createGzip({ level: 3 })));
  }
}

/** The official clients ask for a versioned media type, and expect it back. */
function jsonType(accept: string | undefined): string {
  const version = accept && /^application\/vnd\.elasticsearch\+\S*;\s*compatible-with=(\d+)/.exec(accept)?.[1];
  return version ? `application/vnd.elasticsearch+json;compatible-with=${version}` : 'application/json';
}

function acceptsGzip(accepted: string | string[] | undefined): boolean {
  return accepted !== undefined && /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/.test(String(accepted));
}

/** A warning may quote a user's names, so all but printable ASCII is percent-encoded. */
function warningHeader(warning: string): string {
  const quoted = warning.toWellFormed().replace(/["\\]/g, '\\$&');
  return `299 Sherd "${quoted.replace(/[^ -~]+/gu, encodeURIComponent)}"`;
}
