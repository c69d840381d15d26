import type { JsonObject, JsonValue } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { type Grant, INDEX_PRIVILEGES, type IndexPrivilege } from '../../cluster/security/grant.ts';

/** Roles add up. With none, as in Elasticsearch, a key may do what its maker may, and so has no grant to keep to. */
export function parseRoleDescriptors(roles: JsonObject): Omit<Grant, 'keyId'> | undefined {
  if (Object.keys(roles).length === 0) return undefined;
  const grant = { monitor: false, read: [] as string[], write: [] as string[], manage: [] as string[] };
  for (const [name, json] of Object.entries(roles)) {
    const role = new ObjectReader(json, name, 'x_content_parse_exception');
    if (readPrivileges(role, 'cluster', ['monitor']).length > 0) grant.monitor = true;
    for (const entry of [...(role.list('indices') ?? []), ...(role.list('index') ?? [])]) {
      const { names, privileges } = parseIndexEntry(entry);
      for (const privilege of privileges) grant[privilege].push(...names);
    }
    role.finish();
  }
  return grant;
}

function parseIndexEntry(json: JsonValue): { names: string[]; privileges: readonly IndexPrivilege[] } {
  const entry = new ObjectReader(json, 'indices', 'x_content_parse_exception');
  const names = entry.strings('names') ?? entry.missing('names');
  const given = readPrivileges(entry, 'privileges', [...INDEX_PRIVILEGES, 'all']);
  entry.finish();
  if (names.length === 0 || given.length === 0) throw entry.error('needs at least one name and one privilege');
  const odd = names.find((name) => name === '' || /^[/-]|[?,]/.test(name));
  if (odd !== undefined) throw entry.error(`[${odd}] is not a name or a pattern, whose only special character is [*]`);
  return { names, privileges: INDEX_PRIVILEGES.filter((each) => given.includes(each) || given.includes('all')) };
}

function readPrivileges(reader: ObjectReader, key: string, known: readonly string[]): string[] {
  const given = reader.strings(key) ?? [];
  const unknown = given.find((privilege) => !known.includes(privilege));
  if (unknown === undefined) return given;
  throw reader.error(`[${key}] has the unsupported privilege [${unknown}]; use [${known.join(', ')}]`);
}
