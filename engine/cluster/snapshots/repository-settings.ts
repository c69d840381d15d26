import { SherdError } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { booleanSetting, bytesSetting, choiceSetting, type Setting, setting } from '../../base/setting.ts';
import { nameProblem } from '../metadata/names.ts';
import { applySettingChanges, flattenSettings } from '../metadata/settings-json.ts';
import type { RepositoryDefinition } from './entries.ts';

export const readOnly = booleanSetting('readonly', false, 'dynamic');
export const compress = booleanSetting('compress', true, 'dynamic');
export const snapshotBytesPerSecond = bytesSetting('max_snapshot_bytes_per_sec', '40mb', 'dynamic');
export const restoreBytesPerSecond = bytesSetting('max_restore_bytes_per_sec', '-1', 'dynamic');

export const location = setting('location', '', 'dynamic', (text) => {
  if (text === '' || text.includes('\0')) throw new Error('[location] must name a directory');
  return text;
});

/** It becomes part of a host name or of a path, so nothing else is let through. */
export const bucket = setting('bucket', '', 'dynamic', (text) => {
  if (/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/.test(text) && !text.includes('..')) return text;
  throw new Error('[bucket] must be the name of a bucket: 3 to 63 lower-case letters, digits, dots and hyphens');
});

/** Empty, or ending in a slash. */
export const basePath = setting('base_path', '', 'dynamic', (text) => {
  const parts = text.split('/').filter((part) => part !== '');
  if (parts.every((part) => /^[\w.=@-]+$/.test(part) && !/^\.\.?$/.test(part)))
    return parts.map((part) => `${part}/`).join('');
  throw new Error('[base_path] must be folder names of letters, digits and [._=@-], none of them [.] or [..]');
});

export const serverSideEncryption = booleanSetting('server_side_encryption', false, 'dynamic');
export const storageClass = choiceSetting('storage_class', 'standard', 'dynamic', [
  'standard',
  'reduced_redundancy',
  'standard_ia',
  'onezone_ia',
  'intelligent_tiering',
]);
const client = choiceSetting('client', 'default', 'dynamic', ['default']);

const OF_EVERY_TYPE = [readOnly, compress, snapshotBytesPerSecond, restoreBytesPerSecond];

const SETTINGS_OF: Record<RepositoryDefinition['type'], readonly Setting<unknown>[]> = {
  fs: [location, ...OF_EVERY_TYPE],
  s3: [bucket, basePath, client, serverSideEncryption, storageClass, ...OF_EVERY_TYPE],
};

/** Secrets stay out of the cluster state, and a request cannot choose the address that a node calls. */
const VARIABLE_FOR = new Map([
  ['access_key', 'AWS_ACCESS_KEY_ID'],
  ['secret_key', 'AWS_SECRET_ACCESS_KEY'],
  ['session_token', 'AWS_SESSION_TOKEN'],
  ['endpoint', 'AWS_ENDPOINT_URL'],
  ['region', 'AWS_REGION'],
]);

export function repositoryError(name: string, problem: string, status?: number): SherdError {
  return new SherdError('repository_exception', `[${name}] ${problem}`, { status });
}

export function parseRepository(name: string, body: JsonObject): RepositoryDefinition {
  const problem = nameProblem(name);
  if (problem !== undefined) throw repositoryError(name, `invalid repository name: ${problem}`, 400);
  const reader = new ObjectReader(body, 'repository', 'x_content_parse_exception');
  const type = reader.string('type') ?? reader.missing('type');
  const settings = applySettingChanges({}, flattenSettings(reader.object('settings') ?? {}));
  reader.finish();
  if (type !== 'fs' && type !== 's3') {
    throw repositoryError(name, `repository type [${type}] does not exist; there are [fs] and [s3]`, 400);
  }
  const known = SETTINGS_OF[type];
  const unknown = Object.keys(settings).find((key) => !known.some((one) => one.key === key));
  if (unknown !== undefined) {
    const variable = type === 's3' ? VARIABLE_FOR.get(unknown) : undefined;
    const advice = variable
      ? `set [${variable}] in each node's environment`
      : `it has [${known.map(({ key }) => key).join(', ')}]`;
    throw repositoryError(name, `a repository of type [${type}] has no setting [${unknown}]; ${advice}`, 400);
  }
  try {
    for (const one of known) one.get(settings);
  } catch (error) {
    throw repositoryError(name, (error as Error).message, 400);
  }
  return { name, type, settings };
}
