import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** How a node reaches S3. It comes from the node's own configuration alone, and never leaves the node. */
export interface S3Access {
  /** Without it, Amazon's for the region. */
  readonly endpoint: URL | undefined;
  readonly region: string;
  readonly credentials: {
    readonly accessKeyId: string;
    readonly secretAccessKey: string;
    readonly sessionToken?: string;
  };
}

const CREDENTIALS = ['AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY', 'AWS_SESSION_TOKEN'];

/**
 * `SHERD_S3_CREDENTIALS` names a directory with a file for each credential, which is read anew for each operation.
 * There is no chain of providers to fall back on: without credentials, no request is made at all.
 */
export function readS3Access(environment: NodeJS.ProcessEnv): S3Access {
  const read = (name: string): string | undefined => environment[name]?.trim() || undefined;
  const directory = read('SHERD_S3_CREDENTIALS');
  const [accessKeyId, secretAccessKey, sessionToken] = CREDENTIALS.map((name) =>
    directory === undefined ? read(name) : readIfPresent(join(directory, name)),
  );
  if (!accessKeyId || !secretAccessKey) {
    const place = directory === undefined ? "in the node's environment" : `as files in [${directory}]`;
    throw new Error(`S3 needs [AWS_ACCESS_KEY_ID] and [AWS_SECRET_ACCESS_KEY] ${place}`);
  }
  const region = read('AWS_REGION') ?? read('AWS_DEFAULT_REGION') ?? 'us-east-1';
  if (!/^[\w-]+$/.test(region)) throw new Error('[AWS_REGION] is not the name of a region');
  const address = read('AWS_ENDPOINT_URL_S3') ?? read('AWS_ENDPOINT_URL');
  return {
    endpoint: address === undefined ? undefined : parseEndpoint(address),
    region,
    credentials: { accessKeyId, secretAccessKey, sessionToken },
  };
}

function readIfPresent(path: string): string | undefined {
  return (existsSync(path) && readFileSync(path, 'utf8').trim()) || undefined;
}

function parseEndpoint(address: string): URL {
  const url = URL.parse(address);
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url;
  throw new Error('[AWS_ENDPOINT_URL] must be http://HOST[:PORT] or https://HOST[:PORT]');
}
