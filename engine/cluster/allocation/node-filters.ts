import { ownValue } from '../../base/json.ts';
import type { Settings } from '../../base/setting.ts';
import { matchesAnyWildcard } from '../../base/wildcard.ts';
import { type FilterSettings, tierPreference } from '../settings.ts';
import type { ClusterNode } from '../state.ts';

/** Says why a node may not hold a copy, or nothing if it may. */
export type NodeRule = (node: ClusterNode) => string | undefined;

type Condition = [attribute: string, patterns: string[]];

export function filterRule(filters: FilterSettings, settings: Settings): NodeRule {
  const conditions = (kind: keyof FilterSettings): Condition[] =>
    [...filters[kind].get(settings)].filter(([attribute]) => attribute !== '_tier_preference');
  const [required, included, excluded] = [conditions('require'), conditions('include'), conditions('exclude')];
  const describe = (kind: keyof FilterSettings, broken: Condition[]): string => {
    const listed = broken.map(([attribute, patterns]) => `${attribute}:"${patterns.join(' OR ')}"`);
    return `setting [${filters[kind].key.slice(0, -2)}] filters [${listed.join(',')}]`;
  };
  return (node) => {
    const matches = ([attribute, patterns]: Condition): boolean =>
      valuesOf(node, attribute).some((value) => matchesAnyWildcard(patterns, value));
    if (!required.every(matches)) return `node does not match ${describe('require', required)}`;
    if (included.length > 0 && !included.some(matches)) return `node does not match ${describe('include', included)}`;
    return excluded.some(matches) ? `node matches ${describe('exclude', excluded)}` : undefined;
  };
}

/** An index lives in the first tier of its preference that has any nodes. */
export function tierRule(settings: Settings, nodes: readonly ClusterNode[]): NodeRule {
  const preference = tierPreference.get(settings);
  if (preference.length === 0) return () => undefined;
  const tier = preference.find((wanted) => nodes.some(({ tiers }) => tiers.includes(wanted)));
  const prefers = `index has a preference for tiers [${preference}]`;
  if (!tier) return () => `${prefers}, but no nodes for any of those tiers are available in the cluster`;
  const objection = `${prefers} and node does not meet the required [${tier}] tier`;
  return ({ tiers }) => (tiers.includes(tier) ? undefined : objection);
}

function valuesOf(node: ClusterNode, attribute: string): readonly string[] {
  switch (attribute) {
    case '_id':
      return [node.id];
    case '_name':
      return [node.name];
    case '_tier':
      return node.tiers;
    case '_host':
    case '_ip':
    case '_host_ip':
    case '_publish_ip':
      return [node.address.replace(/:\d+$/, '').replace(/^\[|\]$/g, '')];
    default: {
      const value = ownValue(node.attributes, attribute);
      return value === undefined ? [] : [value];
    }
  }
}
