import type { Setting } from '../../engine/base/setting.ts';
import type { SettingChanges } from '../../engine/cluster/metadata/settings-json.ts';
import { Blocked } from './conditions.ts';

/** A setting that a field of the spec stands for. */
export type SettingField = readonly [setting: Setting<unknown>, field: string, value: string | number | undefined];

/** `spec.settings` together with the settings that have fields of their own. None may be given both ways. */
export function withSettingFields(given: SettingChanges, fields: readonly SettingField[]): SettingChanges {
  const set = fields.filter(([, , value]) => value !== undefined);
  const twice = set.find(([{ key }]) => Object.hasOwn(given, key));
  if (twice)
    throw new Blocked('Refused', `[${twice[0].key}] cannot be in spec.settings, since spec.${twice[1]} sets it`);
  return { ...given, ...Object.fromEntries(set.map(([{ key }, , value]) => [key, String(value)])) };
}
