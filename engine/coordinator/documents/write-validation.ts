import { validationFailed } from '../../base/errors.ts';
import type { VersionType, WriteItem } from '../../shard/documents.ts';

export const VERSION_TYPES = ['internal', 'external', 'external_gt', 'external_gte'] as const;

const MAX_ID_BYTES = 512;

export function versionTypeOf(name: (typeof VERSION_TYPES)[number] | undefined): VersionType | undefined {
  return name === 'external_gt' ? 'external' : name;
}

/** Returns the item if a shard can take it. */
export function validated<Item extends WriteItem>(item: Item): Item {
  const problem = idProblem(item) ?? versionProblem(item) ?? sequenceProblem(item);
  if (problem !== undefined) throw validationFailed(problem);
  return item;
}

function idProblem({ id }: WriteItem): string | undefined {
  if (id === '') return 'if _id is specified it must not be empty';
  if (!id.isWellFormed()) return 'id must be valid Unicode';
  // No UTF-16 unit takes more than three bytes.
  if (id.length * 3 <= MAX_ID_BYTES || Buffer.byteLength(id) <= MAX_ID_BYTES) return undefined;
  return `id [${id}] is too long, must be no longer than ${MAX_ID_BYTES} bytes but was: ${Buffer.byteLength(id)}`;
}

function versionProblem(item: WriteItem): string | undefined {
  const { action, version, versionType = 'internal' } = item;
  if (versionType === 'internal' && version === undefined) return undefined;
  if (action === 'index' && item.generatedId) return 'an id must be provided if version type or value are set';
  if (action === 'create') {
    return versionType === 'internal'
      ? 'create operations do not support explicit versions. use index instead'
      : 'create operations only support internal versioning. use index instead';
  }
  if (versionType === 'internal' || action === 'update') {
    return 'internal versioning can not be used for optimistic concurrency control. Please use `if_seq_no` and `if_primary_term` instead';
  }
  if (version === undefined) return `a version must be provided for version type [${versionType.toUpperCase()}]`;
  return version < 0 ? `illegal version value [${version}] for version type [${versionType.toUpperCase()}]` : undefined;
}

function sequenceProblem(item: WriteItem): string | undefined {
  const { ifSeqNo, ifPrimaryTerm, version } = item;
  if (ifSeqNo === undefined && ifPrimaryTerm === undefined) return undefined;
  if (ifSeqNo === undefined) return `ifSeqNo is unassigned, but primary term is [${ifPrimaryTerm}]`;
  if (ifSeqNo < 0) return `sequence numbers must be non negative. got [${ifSeqNo}].`;
  if (!ifPrimaryTerm) return 'ifSeqNo is set, but primary term is [0]';
  if (ifPrimaryTerm < 0) return `primary term must be non negative. got [${ifPrimaryTerm}]`;
  if (version !== undefined) return 'compare and write operations can not use versioning';
  if (item.action === 'create') return 'create operations do not support compare and set. use index instead';
  if (item.action === 'index' && item.generatedId) return 'an id must be provided for compare and write operations';
  const upserts = item.action === 'update' && (item.upsert !== undefined || item.docAsUpsert);
  return upserts ? 'compare and write operations can not be used with upsert' : undefined;
}
