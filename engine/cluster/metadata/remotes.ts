import { illegalArgument } from '../../base/errors.ts';
import { ownValue } from '../../base/json.ts';
import { booleanSetting, type Setting, type Settings, splitList } from '../../base/setting.ts';
import { matchesWildcard } from '../../base/wildcard.ts';
import { type ClusterState, settingsOf } from '../state.ts';

/** Another Sherd cluster, which searches can name as `name:index`. */
export interface Remote {
  readonly name: string;
  /** The origins of its nodes' HTTP ports. */
  readonly seeds: readonly string[];
  readonly skipUnavailable: boolean;
  /** An encoded API key, or `user:password`. */
  readonly credentials: string | undefined;
  /** In PEM. */
  readonly authority: string | undefined;
}

const PREFIX = 'cluster.remote.';
const CREDENTIALS = `${PREFIX}*.credentials`;

/** These are kept apart from the settings, so that no reply and no snapshot holds them. */
export function isRemoteCredential(key: string): boolean {
  return matchesWildcard(CREDENTIALS, key);
}

export function remotesOf(state: ClusterState): Remote[] {
  const settings = settingsOf(state);
  const names = Object.keys(settings).filter((key) => matchesWildcard(`${PREFIX}*.seeds`, key));
  return names.sort().flatMap((key) => {
    const name = key.slice(PREFIX.length, -'.seeds'.length);
    const text = (from: Settings, option: string): string | undefined =>
      ownValue(from, `${PREFIX}${name}.${option}`)?.toString();
    const seeds = parseSeeds(settings, key);
    const remote = {
      name,
      seeds,
      skipUnavailable: skipsUnavailable(settings, `${PREFIX}${name}.skip_unavailable`),
      credentials: text(state.remoteCredentials ?? {}, 'credentials'),
      authority: text(settings, 'certificate_authority'),
    };
    return seeds.length > 0 ? remote : [];
  });
}

function parseSeeds(settings: Settings, key: string): string[] {
  return splitList(String(settings[key])).map((seed) => {
    const url = URL.parse(seed.includes('://') ? seed : `http://${seed}`);
    if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url.origin;
    throw illegalArgument(
      `[${key}] takes HTTP addresses, such as [https://host:9200], with no path and no credentials`,
    );
  });
}

function skipsUnavailable(settings: Settings, key: string): boolean {
  return booleanSetting(key, true, 'dynamic').get(settings);
}

function option(name: string, check: (settings: Settings, key: string) => unknown = () => {}): Setting<unknown> {
  const pattern = `${PREFIX}*.${name}`;
  const get = (settings: Settings): void => {
    for (const key of Object.keys(settings).filter((each) => matchesWildcard(pattern, each))) {
      if (!/^[\w-]+$/.test(key.slice(PREFIX.length, -name.length - 1))) {
        throw illegalArgument(`in [${key}], a remote cluster's name may have only letters, digits, [_] and [-]`);
      }
      check(settings, key);
    }
  };
  return { key: pattern, fallback: '', mutability: 'dynamic', get };
}

export const clusterSettings: readonly Setting<unknown>[] = [
  option('seeds', parseSeeds),
  option('skip_unavailable', skipsUnavailable),
  option('certificate_authority'),
  option('credentials', (settings, key) => {
    if (!/^[\w+/=-]+$|:/.test(String(settings[key])))
      throw illegalArgument(`[${key}] takes an encoded API key, or [user:password]`);
  }),
];
