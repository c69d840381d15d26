import { quoted } from '../../base/json.ts';
import { scoreJson } from '../reduce.ts';
import type { FetchStep } from './fetch-step.ts';
import type { Hit } from './hit.ts';

/** `_id`, `_nested`, `_score`, `_routing` and `_ignored`. */
export const identityStep: FetchStep = ({ request }) => {
  if (request.storedFields === 'none') return (hit) => `${nestedMember(hit)},"_score":${scoreJson(hit.score)}`;
  return (hit) => {
    const { id, routing, values } = hit.stored();
    let text = `,"_id":${quoted(id)}${nestedMember(hit)},"_score":${scoreJson(hit.score)}`;
    if (hit.doc !== hit.root) return text;
    if (routing !== undefined) text += `,"_routing":${quoted(routing)}`;
    const ignored = values.length === 0 ? values : values.filter(({ field }) => field === '_ignored');
    if (ignored.length > 0)
      text += `,"_ignored":${JSON.stringify([...new Set(ignored.map(({ value }) => String(value)))].sort())}`;
    return text;
  };
};

/** A nested hit shows its root's. */
export const versionStep: FetchStep = ({ request: { version, seqNoPrimaryTerm } }) => {
  if (!version && !seqNoPrimaryTerm) return undefined;
  return ({ segment: { reader }, root }) =>
    (version ? `,"_version":${reader.version(root)}` : '') +
    (seqNoPrimaryTerm ? `,"_seq_no":${reader.seqNo(root)},"_primary_term":${reader.primaryTerm(root)}` : '');
};

function nestedMember({ nesting }: Hit): string {
  if (nesting.length === 0) return '';
  return nesting.reduceRight(
    (inner, { field, offset }) => `,"_nested":{"field":${JSON.stringify(field)},"offset":${offset}${inner}}`,
    '',
  );
}
