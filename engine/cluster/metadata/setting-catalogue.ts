import * as analysis from '../../analysis/settings.ts';
import { illegalArgument } from '../../base/errors.ts';
import type { Mutability, Setting, Settings } from '../../base/setting.ts';
import { isWildcard, matchesWildcard } from '../../base/wildcard.ts';
import * as mapping from '../../mapping/settings.ts';
import * as query from '../../search/query/settings.ts';
import * as search from '../../search/settings.ts';
import * as shard from '../../shard/settings.ts';
import * as allocation from '../settings.ts';
import * as remotes from './remotes.ts';
import * as serving from './serving-settings.ts';
import * as metadata from './settings.ts';
import type { SettingChanges } from './settings-json.ts';
import * as slowLog from './slow-log.ts';

interface Layer {
  readonly indexSettings?: readonly Setting<unknown>[];
  readonly clusterSettings?: readonly Setting<unknown>[];
}

const LAYERS: readonly Layer[] = [
  analysis,
  mapping,
  query,
  search,
  shard,
  allocation,
  metadata,
  serving,
  slowLog,
  remotes,
];

/** The settings of one scope. A declared key with a `*` stands for a family whose members users name. */
class SettingCatalogue {
  readonly #byKey: ReadonlyMap<string, Setting<unknown>>;
  readonly #families: readonly Setting<unknown>[];
  readonly defaults: Settings;

  constructor(declared: readonly Setting<unknown>[]) {
    const plain = declared.filter(({ key }) => !isWildcard(key));
    this.#byKey = new Map(plain.map((setting) => [setting.key, setting]));
    this.#families = declared.filter(({ key }) => isWildcard(key));
    this.defaults = Object.fromEntries(plain.map(({ key, fallback }) => [key, fallback]));
  }

  has(key: string): boolean {
    return this.#find(key) !== undefined;
  }

  mutability(key: string): Mutability {
    return this.#find(key)?.mutability ?? 'final';
  }

  /** Refuses an unknown key, and a value that its setting cannot parse. */
  validate(changes: SettingChanges): void {
    for (const [key, value] of Object.entries(changes)) {
      if (value === null && isWildcard(key)) continue;
      if (isWildcard(key)) throw illegalArgument(`setting [${key}] is a pattern, and so can only be reset with null`);
      const setting = this.#find(key);
      if (!setting) throw illegalArgument(this.#refusal(key));
      if (value !== null) setting.get({ [key]: value });
    }
  }

  #find(key: string): Setting<unknown> | undefined {
    return this.#byKey.get(key) ?? this.#families.find((family) => matchesWildcard(family.key, key));
  }

  #refusal(key: string): string {
    if (metadata.PRIVATE_INDEX_SETTINGS.includes(key))
      return `private index setting [${key}] can not be set explicitly`;
    return `unknown setting [${key}]; the [include_defaults] parameter lists the settings that Sherd has`;
  }
}

/** Building the mapping checks these, as they make sense only together. */
const analysisFamily: Setting<unknown> = {
  key: `${analysis.ANALYSIS_PREFIX}*`,
  fallback: '',
  mutability: 'static',
  get: () => undefined,
};

export const indexCatalogue = new SettingCatalogue([
  analysisFamily,
  ...LAYERS.flatMap((layer) => layer.indexSettings ?? []),
]);
export const clusterCatalogue = new SettingCatalogue(LAYERS.flatMap((layer) => layer.clusterSettings ?? []));
