import { Agent, request } from 'undici';
import { type ErrorType, reasonOf, SherdError } from '../../base/errors.ts';
import { type JsonObject, type JsonValue, parseJson, stringifyJson } from '../../base/json.ts';
import { rootCauseOf } from '../../base/root-cause.ts';
import type { Remote } from '../../cluster/metadata/remotes.ts';

/** By the authority that they trust. */
const agents = new Map<string | undefined, Agent>();

/** Asks the remote's seeds in turn until one answers. Redirects are not followed, so credentials go nowhere else. */
export async function callRemote(
  remote: Remote,
  path: string,
  body?: JsonObject,
  signal?: AbortSignal,
): Promise<JsonValue> {
  const { name, seeds, credentials, authority: ca } = remote;
  const options = {
    method: body ? 'POST' : 'GET',
    body: body && stringifyJson(body),
    headers: { 'content-type': body && 'application/json', authorization: credentials && authorization(credentials) },
    dispatcher: agents.getOrInsertComputed(ca, () => new Agent({ connect: { ca } })),
    signal,
  };
  let trouble: unknown;
  for (const seed of seeds) {
    try {
      const reply = await request(seed + path, options);
      const json = parseJson(await reply.body.bytes());
      if (reply.statusCode === 200) return json;
      const { type = 'exception', reason = `status ${reply.statusCode}` } = rootCauseOf(json);
      // A 401 would tell the client that its own credentials were wrong.
      const status = reply.statusCode === 401 ? 403 : reply.statusCode;
      trouble = new SherdError(type as ErrorType, `remote cluster [${name}]: ${reason}`, { status });
      if (status < 500) break;
    } catch (error) {
      signal?.throwIfAborted();
      trouble = new SherdError(
        'connect_transport_exception',
        `remote cluster [${name}] gave no answer at [${seed}]: ${reasonOf(error)}`,
      );
    }
  }
  throw trouble;
}

function authorization(credentials: string): string {
  return credentials.includes(':') ? `Basic ${Buffer.from(credentials).toString('base64')}` : `ApiKey ${credentials}`;
}
