import { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { createGzip, gzip } from 'node:zlib';
import { stringifyJson } from '../../base/json.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Outcome, RestReply } from '../route.ts';
import { filterPaths } from './filter-path.ts';
import { prettyJson } from './pretty.ts';
import type { Exchange } from './wire/exchange.ts';
import type { Response } from './wire/response.ts';

/** The parameters that every route takes. */
export interface ReplyStyle {
  readonly pretty?: boolean;
  readonly errorTrace?: boolean;
  readonly filterPath?: readonly string[];
}

/** Below this, compressing costs more time than it saves. */
const SMALLEST_COMPRESSED_REPLY = 1024;
const COMPRESSION = { level: 3 };
const gzipText = promisify(gzip);

export function readReplyStyle(request: RestRequest): ReplyStyle {
  // Routes that report sizes and times read `human` themselves; the others have nothing for it to change.
  request.boolean('human');
  return {
    pretty: request.boolean('pretty'),
    errorTrace: request.boolean('error_trace'),
    filterPath: request.list('filter_path'),
  };
}

/** Only compression makes it wait. */
export function writeReply(
  exchange: Exchange,
  outcome: Outcome,
  style: ReplyStyle,
  warnings: readonly string[],
): void | Promise<void> {
  const reply = outcome instanceof RestReply ? outcome : new RestReply(200, { json: outcome });
  const { status, json, jsonPieces } = reply;
  const { method, headers: asked } = exchange.head;
  const isJson = json !== undefined || jsonPieces !== undefined;
  const headers: Record<string, string | readonly string[]> = {
    'x-elastic-product': 'Elasticsearch',
    'content-type': isJson ? jsonType(asked.get('accept')) : 'text/plain; charset=UTF-8',
  };
  const opaqueId = asked.get('x-opaque-id');
  if (opaqueId) headers['x-opaque-id'] = opaqueId;
  if (warnings.length > 0) headers.warning = [...new Set(warnings)].map(warningHeader);
  if (reply.headers) Object.assign(headers, reply.headers);

  const body = isJson ? jsonBody(reply, style) : (reply.text ?? '');
  if (method === 'HEAD' || !acceptsGzip(asked.get('accept-encoding')) || sizeOf(body) < SMALLEST_COMPRESSED_REPLY) {
    return exchange.respond({ status, headers, body });
  }
  headers['content-encoding'] = 'gzip';
  return compress(body).then((compressed) => exchange.respond({ status, headers, body: compressed }));
}

/** Pieces stay apart where they can, since joining a hundred megabytes would hold the main thread. */
function jsonBody({ json, jsonPieces }: RestReply, { filterPath, pretty }: ReplyStyle): Response['body'] {
  if (jsonPieces && !filterPath?.length && !pretty) return jsonPieces;
  const whole = jsonPieces ? Buffer.concat(jsonPieces).toString() : stringifyJson(json ?? null);
  const filtered = filterPath?.length ? filterPaths(whole, filterPath) : whole;
  return pretty ? prettyJson(filtered) : filtered;
}

function sizeOf(body: Response['body']): number {
  return typeof body === 'string' ? body.length : body.reduce((sum, piece) => sum + piece.length, 0);
}

async function compress(body: Response['body']): Promise<Buffer[]> {
  if (typeof body === 'string') return [await gzipText(body, COMPRESSION)];
  return Readable.from(body).pipe(createGzip(COMPRESSION)).toArray();
}

/** The official clients ask for a versioned media type, and expect it back. */
function jsonType(accept: string | undefined): string {
  const version = accept && /^application\/vnd\.elasticsearch\+\S*;\s*compatible-with=(\d+)/.exec(accept)?.[1];
  return version ? `application/vnd.elasticsearch+json;compatible-with=${version}` : 'application/json';
}

function acceptsGzip(accepted: string | undefined): boolean {
  return accepted !== undefined && /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/.test(accepted);
}

/** A warning may quote a user's names, so all but printable ASCII is percent-encoded. */
function warningHeader(warning: string): string {
  const quoted = warning.toWellFormed().replace(/["\\]/g, '\\$&');
  return `299 Sherd "${quoted.replace(/[^ -~]+/gu, encodeURIComponent)}"`;
}
