import { parseXml, XmlElement } from '@rgrove/parse-xml';
import aws4 from 'aws4';
import { request } from 'undici';
import { type Clock, sleep } from '../base/clock.ts';
import { reasonOf } from '../base/errors.ts';
import type { S3Access } from './s3-access.ts';

export interface S3Request {
  readonly method: 'GET' | 'PUT' | 'POST' | 'DELETE';
  /** Empty for the bucket itself. */
  readonly key: string;
  readonly query?: Readonly<Record<string, string>>;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: Uint8Array;
  /** An error code that is an answer, and not a failure. */
  readonly expects?: string;
}

export interface S3Reply {
  readonly status: number;
  readonly etag: string | undefined;
  readonly body: Buffer;
  /** S3's code, such as `NoSuchKey`. */
  readonly error: string | undefined;
}

const RETRY_DELAYS = [100, 400, 1600];
const TIMEOUT = 60_000;
const PASSING_ERRORS = ['RequestTimeout', 'ConditionalRequestConflict', 'InternalError', 'SlowDown'];

/** Signs and sends requests to one bucket. It follows no redirect, so it calls no host but the configured one. */
export class S3Client {
  readonly #access: S3Access;
  readonly #clock: Clock;
  readonly #bucket: string;
  readonly #base: URL;

  constructor(access: S3Access, bucket: string, clock: Clock) {
    this.#access = access;
    this.#clock = clock;
    this.#bucket = bucket;
    this.#base = bucketUrl(access, bucket);
  }

  /** An error quotes only S3's code: the rest of its reply may repeat the access key and the session token. */
  async send(call: S3Request): Promise<S3Reply> {
    for (let attempt = 0; ; attempt++) {
      const reply = await this.#sendOnce(call).catch((error: unknown) => reasonOf(error) || 'no connection');
      const isAnswer = typeof reply !== 'string';
      if (isAnswer && (reply.error === undefined || reply.error === call.expects)) return reply;
      const mayPass =
        !isAnswer || reply.status >= 500 || reply.status === 429 || PASSING_ERRORS.includes(reply.error ?? '');
      if (!mayPass || attempt === RETRY_DELAYS.length) {
        const problem = isAnswer ? `status [${reply.status}], code [${reply.error}]` : reply;
        throw new Error(`${call.method} [s3://${this.#bucket}/${call.key}] failed: ${problem}`);
      }
      await sleep(this.#clock, RETRY_DELAYS[attempt]);
    }
  }

  async #sendOnce({ method, key, query = {}, headers, body }: S3Request): Promise<S3Reply> {
    const { region, credentials } = this.#access;
    const search = Object.entries(query).map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
    const resource = this.#base.pathname + key.split('/').map(encodeURIComponent).join('/');
    const path = search.length > 0 ? `${resource}?${search.join('&')}` : resource;
    // Hashed on another thread: a part is megabytes.
    const digest = await crypto.subtle.digest('SHA-256', (body ?? new Uint8Array()) as Uint8Array<ArrayBuffer>);
    const hashed = { ...headers, 'X-Amz-Content-Sha256': Buffer.from(digest).toString('hex') };
    const signed = aws4.sign(
      { service: 's3', region, host: this.#base.host, method, path, headers: hashed },
      credentials,
    );
    const reply = await request(this.#base.origin + path, {
      method,
      body,
      headers: signed.headers as Record<string, string>,
      headersTimeout: TIMEOUT,
      bodyTimeout: TIMEOUT,
    });
    const bytes = Buffer.from(await reply.body.arrayBuffer());
    const { statusCode: status } = reply;
    // The call that completes an upload can fail after it has sent its 200.
    const failed = status >= 300 || (method === 'POST' && bytes.includes('<Error>'));
    const error = failed ? (/<Code>([\w.]+)<\/Code>/.exec(bytes.toString())?.[1] ?? 'none') : undefined;
    return { status, etag: reply.headers.etag?.toString(), body: bytes, error };
  }
}

/** A bucket with a dot in its name would not match the certificate of Amazon's hosts, and so goes in the path. */
export function bucketUrl({ endpoint, region }: Pick<S3Access, 'endpoint' | 'region'>, bucket: string): URL {
  if (endpoint) return new URL(`/${bucket}/`, endpoint);
  const host = `s3.${region}.amazonaws.com${region.startsWith('cn-') ? '.cn' : ''}`;
  return new URL(bucket.includes('.') ? `https://${host}/${bucket}/` : `https://${bucket}.${host}/`);
}

/** `root` is the element that the reply must be, lest another server's page be taken for an empty listing. */
export function xmlOf({ body }: S3Reply, root: string): XmlElement {
  const element = parseXml(body.toString()).root;
  if (element?.name === root) return element;
  throw new Error(`the S3 endpoint did not answer with [${root}]`);
}

export function childrenNamed(parent: XmlElement, name: string): XmlElement[] {
  return parent.children.filter((child): child is XmlElement => child instanceof XmlElement && child.name === name);
}

export function textOf(parent: XmlElement, name: string): string {
  return childrenNamed(parent, name)[0]?.text ?? '';
}
