import { illegalArgument, validationFailed } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { parseDuration } from '../../base/units.ts';
import { matchesWildcard } from '../../base/wildcard.ts';
import { type ApiKey, isActive } from '../../cluster/security/api-keys.ts';
import type { ClusterState } from '../../cluster/state.ts';
import { parseTimeouts } from '../admin/master-requests.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Operation, RestReply, type Route, route } from '../route.ts';
import { hashSecret } from './authenticate.ts';
import { parseRoleDescriptors } from './role-descriptors.ts';

const PATH = ['/_security/api_key'];
const MAX_NAME_LENGTH = 1024;
const MAX_BODY_BYTES = 64 * 1024;

export const apiKeyRoutes: readonly Route[] = [
  route(['POST', 'PUT'], PATH, createKey),

  route(['GET'], PATH, (request) => {
    const [ids, name, activeOnly] = [request.list('id'), request.string('name'), request.boolean('active_only')];
    return ({ cluster, clock }) => {
      const keys = findKeys(cluster.state, ids, name).filter(([, key]) => !activeOnly || isActive(key, clock.now()));
      return new RestReply(ids && keys.length === 0 ? 404 : 200, { json: { api_keys: keys.map(keyJson) } });
    };
  }),

  route(['DELETE'], PATH, (request) => {
    const body = new ObjectReader(request.requiredJson(), 'invalidate api key', 'x_content_parse_exception');
    const [named, name] = [body.strings('ids') ?? body.strings('id'), body.string('name')];
    body.finish();
    if (!named === !name) throw validationFailed('exactly one of [ids] and [name] must be given');
    const timeouts = parseTimeouts(request);
    return async ({ cluster }) => {
      const ids = named ?? findKeys(cluster.state, undefined, name).map(([id]) => id);
      const { invalidated, alreadyInvalid } = (await cluster.submit('invalidateApiKeys', { ids }, timeouts)).result;
      const json = {
        invalidated_api_keys: invalidated,
        previously_invalidated_api_keys: alreadyInvalid,
        error_count: 0,
      };
      return new RestReply(invalidated.length + alreadyInvalid.length > 0 ? 200 : 404, { json });
    };
  }),

  route(['GET'], ['/_security/_authenticate'], ({ apiKey, username }) => () => ({
    username: username ?? '_anonymous',
    roles: apiKey ? [] : ['superuser'],
    enabled: true,
    authentication_type: apiKey ? 'api_key' : username === undefined ? 'anonymous' : 'realm',
    api_key: apiKey && { id: apiKey.id, name: apiKey.name },
  })),
];

function createKey(request: RestRequest): Operation {
  if (request.username === undefined) {
    throw illegalArgument('API keys would limit nobody, since this node asks for no password; set --password-file');
  }
  if (request.bytes().length > MAX_BODY_BYTES)
    throw validationFailed(`a key's definition may be at most ${MAX_BODY_BYTES} bytes`);
  const body = new ObjectReader(request.requiredJson(), 'api_key_request', 'x_content_parse_exception');
  const name = body.string('name');
  const expiration = body.string('expiration');
  const roleDescriptors = body.object('role_descriptors') ?? {};
  const metadata = body.object('metadata') ?? {};
  body.finish();
  // The reply waits until every node knows the key, which satisfies each of the choices.
  request.choice('refresh', ['', 'true', 'false', 'wait_for']);
  if (!name) throw validationFailed('api key name is required');
  if (name.length > MAX_NAME_LENGTH)
    throw validationFailed(`api key name may not be more than ${MAX_NAME_LENGTH} characters long`);
  const lifetime = expiration === undefined ? undefined : parseDuration(expiration, 'expiration');
  if (lifetime !== undefined && lifetime <= 0) throw validationFailed('[expiration] must be above zero');
  const rights = parseRoleDescriptors(roleDescriptors);
  const timeouts = parseTimeouts(request);

  return async ({ cluster, clock, newId }) => {
    const [id, secret, createdAt] = [newId(), newId(), clock.now()];
    const expiresAt = lifetime === undefined ? undefined : createdAt + Math.round(lifetime);
    const grant = rights && { ...rights, keyId: id };
    const key = { name, hash: hashSecret(secret), grant, roleDescriptors, metadata, createdAt, expiresAt };
    await cluster.submit('createApiKey', { id, key }, timeouts);
    const encoded = Buffer.from(`${id}:${secret}`).toString('base64');
    return { id, name, expiration: expiresAt, api_key: secret, encoded };
  };
}

function findKeys({ apiKeys }: ClusterState, ids: readonly string[] | undefined, pattern = '*'): [string, ApiKey][] {
  return [...apiKeys].filter(([id, { name }]) => (ids?.includes(id) ?? true) && matchesWildcard(pattern, name));
}

function keyJson([id, key]: [string, ApiKey]): JsonObject {
  return {
    id,
    name: key.name,
    type: 'rest',
    creation: key.createdAt,
    expiration: key.expiresAt,
    invalidated: key.invalidatedAt !== undefined,
    invalidation: key.invalidatedAt,
    metadata: key.metadata,
    role_descriptors: key.roleDescriptors,
  };
}
