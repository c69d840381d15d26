/** How a node reaches S3. It comes from the node's environment alone, and never leaves the node. */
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

/** There is no chain of providers to fall back on: without these variables, no request is made at all. */
export function readS3Access(environment: NodeJS.ProcessEnv): S3Access {
  const read = (name: string): string | undefined => environment[name]?.trim() || undefined;
  const [accessKeyId, secretAccessKey] = [read('AWS_ACCESS_KEY_ID'), read('AWS_SECRET_ACCESS_KEY')];
  if (!accessKeyId || !secretAccessKey) {
    throw new Error("S3 needs [AWS_ACCESS_KEY_ID] and [AWS_SECRET_ACCESS_KEY] in the node's environment");
  }
  const region = read('AWS_REGION') ?? read('AWS_DEFAULT_REGION') ?? 'us-east-1';
  if (!/^[\w-]+$/.test(region)) throw new Error('[AWS_REGION] is not the name of a region');
  const address = read('AWS_ENDPOINT_URL_S3') ?? read('AWS_ENDPOINT_URL');
  return {
    endpoint: address === undefined ? undefined : parseEndpoint(address),
    region,
    credentials: { accessKeyId, secretAccessKey, sessionToken: read('AWS_SESSION_TOKEN') },
  };
}

function parseEndpoint(address: string): URL {
  const url = URL.parse(address);
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url;
  throw new Error('[AWS_ENDPOINT_URL] must be http://HOST[:PORT] or https://HOST[:PORT]');
}
