import { type ErrorRecord, type ErrorType, SherdError, toErrorRecord } from '../../base/errors.ts';
import type { Long } from '../../base/json.ts';
import type { Revision, ShardName, WriteItem } from '../documents.ts';

const LARGEST_LONG = 2n ** 63n - 1n;

/** What a write finds: a live document, a recent delete whose version still counts, or neither. */
export interface Predecessor {
  readonly live?: Revision;
  readonly tombstone?: Revision;
}

type Conditions = Pick<WriteItem, 'action' | 'version' | 'versionType' | 'ifSeqNo' | 'ifPrimaryTerm' | 'screened'>;

export const CHANGED_SINCE_SCREENED = "the document changed while it was tested against the alias's filter";

/** Why the write may not follow its predecessor, if it may not. */
export function findConflict(item: Conditions, { live, tombstone }: Predecessor): string | undefined {
  const { action, version, versionType = 'internal', ifSeqNo, ifPrimaryTerm, screened } = item;
  if (screened !== undefined && !isAsScreened(screened, live)) return CHANGED_SINCE_SCREENED;
  if (ifSeqNo !== undefined && (live?.seqNo !== ifSeqNo || live.primaryTerm !== ifPrimaryTerm)) {
    const required = `required seqNo [${ifSeqNo}], primary term [${ifPrimaryTerm}].`;
    if (!live) return `${required} but no document was found`;
    return `${required} current document has seqNo [${live.seqNo}] and primary term [${live.primaryTerm}]`;
  }
  if (action === 'create' && live) return `document already exists (current version [${live.version}])`;
  const current = (live ?? tombstone)?.version;
  if (version === undefined)
    return current === LARGEST_LONG ? `current version [${current}] is the highest` : undefined;
  if (versionType === 'internal') {
    return live ? findReadConflict(version, live) : `document does not exist (expected version [${version}])`;
  }
  if (current === undefined || current < version || versionType === 'force') return undefined;
  if (versionType === 'external') {
    return `current version [${current}] is higher or equal to the one provided [${version}]`;
  }
  return current > version ? `current version [${current}] is higher than the one provided [${version}]` : undefined;
}

function isAsScreened(screened: NonNullable<Conditions['screened']>, live: Revision | undefined): boolean {
  return screened === 'absent' ? !live : live?.seqNo === screened.seqNo && live.primaryTerm === screened.primaryTerm;
}

export function findReadConflict(version: Long | undefined, { version: current }: Revision): string | undefined {
  if (version === undefined || BigInt(version) === BigInt(current)) return undefined;
  return `current version [${current}] is different than the one provided [${version}]`;
}

export function nextVersion({ version, versionType = 'internal' }: Conditions, { live, tombstone }: Predecessor): Long {
  if (version !== undefined && versionType !== 'internal') return version;
  const current = (live ?? tombstone)?.version ?? 0;
  return current < Number.MAX_SAFE_INTEGER ? Number(current) + 1 : BigInt(current) + 1n;
}

export function documentError(type: ErrorType, id: string, problem: string, name: ShardName): ErrorRecord {
  const details = { index_uuid: name.uuid, shard: String(name.shard), index: name.index };
  return toErrorRecord(new SherdError(type, `[${id}]: ${problem}`, { details }));
}

export function conflictError(id: string, conflict: string, name: ShardName): ErrorRecord {
  return documentError('version_conflict_engine_exception', id, `version conflict, ${conflict}`, name);
}
