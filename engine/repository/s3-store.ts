import type { Clock } from '../base/clock.ts';
import type { Settings } from '../base/setting.ts';
import { basePath, bucket, serverSideEncryption, storageClass } from '../cluster/snapshots/repository-settings.ts';
import { type BlobSource, type BlobStore, type ByteRange, checkedKey } from './blob-store.ts';
import type { S3Access } from './s3-access.ts';
import { childrenNamed, S3Client, textOf, xmlOf } from './s3-client.ts';

/** A part is held in memory while it is sent. */
const PART_BYTES = 8 * 2 ** 20;
const MAX_PARTS = 10_000;

export class S3Store implements BlobStore {
  readonly #client: S3Client;
  readonly #prefix: string;
  /** For each new object. */
  readonly #headers: Record<string, string>;

  constructor(access: S3Access, settings: Settings, clock: Clock) {
    this.#client = new S3Client(access, bucket.get(settings), clock);
    this.#prefix = basePath.get(settings);
    this.#headers = {
      'content-type': 'application/octet-stream',
      'x-amz-storage-class': storageClass.get(settings).toUpperCase(),
      ...(serverSideEncryption.get(settings) && { 'x-amz-server-side-encryption': 'AES256' }),
    };
  }

  async read(key: string, range?: ByteRange): Promise<Buffer | undefined> {
    const headers = range && { range: `bytes=${range.offset}-${range.offset + range.length - 1}` };
    const reply = await this.#client.send({ method: 'GET', key: this.#keyOf(key), headers, expects: 'NoSuchKey' });
    return reply.error ? undefined : reply.body;
  }

  async write(key: string, source: BlobSource): Promise<void> {
    if (source.size > PART_BYTES) return this.#writeInParts(this.#keyOf(key), source);
    const body = await source.read(0, source.size);
    await this.#client.send({ method: 'PUT', key: this.#keyOf(key), headers: this.#headers, body });
  }

  async create(key: string, body: Uint8Array): Promise<boolean> {
    const headers = { ...this.#headers, 'if-none-match': '*' };
    const call = { method: 'PUT', key: this.#keyOf(key), headers, body, expects: 'PreconditionFailed' } as const;
    return (await this.#client.send(call)).error === undefined;
  }

  async list(folder: string): Promise<Map<string, number>> {
    const sizes = new Map<string, number>();
    let token = '';
    do {
      const query = {
        'list-type': '2',
        prefix: `${this.#keyOf(folder)}/`,
        ...(token && { 'continuation-token': token }),
      };
      const page = xmlOf(await this.#client.send({ method: 'GET', key: '', query }), 'ListBucketResult');
      for (const object of childrenNamed(page, 'Contents')) {
        sizes.set(textOf(object, 'Key').slice(this.#prefix.length), Number(textOf(object, 'Size')));
      }
      token = textOf(page, 'NextContinuationToken');
    } while (token !== '');
    return sizes;
  }

  async remove(key: string): Promise<void> {
    await this.#client.send({ method: 'DELETE', key: this.#keyOf(key), expects: 'NoSuchKey' });
  }

  async #writeInParts(key: string, source: BlobSource): Promise<void> {
    const client = this.#client;
    const begun = await client.send({ method: 'POST', key, query: { uploads: '' }, headers: this.#headers });
    const uploadId = textOf(xmlOf(begun, 'InitiateMultipartUploadResult'), 'UploadId');
    const partBytes = Math.max(PART_BYTES, Math.ceil(source.size / MAX_PARTS));
    try {
      const parts: string[] = [];
      for (let offset = 0; offset < source.size; offset += partBytes) {
        const body = await source.read(offset, Math.min(partBytes, source.size - offset));
        const partNumber = String(parts.length + 1);
        const { etag } = await client.send({ method: 'PUT', key, query: { partNumber, uploadId }, body });
        parts.push(`<Part><PartNumber>${partNumber}</PartNumber><ETag>${etag}</ETag></Part>`);
      }
      const body = Buffer.from(`<CompleteMultipartUpload>${parts.join('')}</CompleteMultipartUpload>`);
      await client.send({
        method: 'POST',
        key,
        query: { uploadId },
        headers: { 'content-type': 'application/xml' },
        body,
      });
    } catch (error) {
      // Parts are billed until their upload is called off. If that fails too, the first error is the one to tell.
      await client.send({ method: 'DELETE', key, query: { uploadId } }).catch(() => {});
      throw error;
    }
  }

  #keyOf(key: string): string {
    return this.#prefix + checkedKey(key);
  }
}
