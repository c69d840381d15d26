import { formatBytes } from '../../engine/base/units.ts';
import type { Finding as Advice } from '../../engine/cluster/metadata/advice/finding.ts';
import type { IndexMetadata } from '../../engine/cluster/state.ts';
import type { Survey } from '../masters/survey.ts';
import { type Finding, holdsUnless } from './conditions.ts';

/** None until the indices have been surveyed, so that the figures in a status stand until there are better ones. */
export function figuresOf(
  survey: Survey | undefined,
  indices: readonly IndexMetadata[],
): { documents?: number; size?: string } {
  const known = indices.flatMap(({ uuid }) => survey?.indices.get(uuid) ?? []);
  if (!survey || (known.length === 0 && indices.length > 0)) return {};
  const sum = (figure: 'documents' | 'bytes'): number => known.reduce((total, index) => total + index[figure], 0);
  return { documents: sum('documents'), size: formatBytes(sum('bytes')) };
}

/** The `WellSized` condition, once there is a survey. Its reason is the kind of the first finding. */
export function sizing(survey: Survey | undefined, concerns: (advice: Advice) => boolean): Finding[] {
  if (!survey) return [];
  const advice = survey.findings.filter(concerns);
  const obstacle = advice[0] && {
    reason: advice[0].kind.replace(/(?:^|_)(.)/g, (_, letter: string) => letter.toUpperCase()),
    message: advice.map(describe).join('\n'),
    passing: true,
  };
  return [holdsUnless('WellSized', obstacle, 'the sizing advice has no finding')];
}

function describe({ index, node, message, remedy: { resource } }: Advice): string {
  const remedy = resource ? `remedy: ${JSON.stringify(resource)}` : 'GET /_sherd/advice has the remedy';
  return `${index ?? node}: ${message} (${remedy})`;
}
