import { SherdError } from '../../base/errors.ts';
import type { Setting, Settings } from '../../base/setting.ts';
import { readOnlyAllowDelete } from '../settings.ts';
import { type ClusterState, type IndexMetadata, settingsOf } from '../state.ts';
import {
  clusterReadOnly,
  clusterReadOnlyAllowDelete,
  metadataBlock,
  readBlock,
  readOnlyBlock,
  writeBlock,
} from './settings.ts';

export type BlockLevel = 'read' | 'write' | 'metadata_read' | 'metadata_write';

export interface Block {
  readonly id: number;
  readonly setting: Setting<boolean>;
  readonly description: string;
  readonly levels: readonly BlockLevel[];
  /** Deleting an index is still allowed, to free the disk. */
  readonly allowsDelete?: boolean;
  /** It lifts by itself, so the answer is 429. */
  readonly passing?: boolean;
}

const CHANGES: readonly BlockLevel[] = ['write', 'metadata_write'];

/** The ids and descriptions are Elasticsearch's; clients look for them in the reason. */
const BLOCKS: readonly Block[] = [
  { id: 5, setting: readOnlyBlock, description: 'index read-only (api)', levels: CHANGES },
  { id: 6, setting: clusterReadOnly, description: 'cluster read-only (api)', levels: CHANGES },
  { id: 7, setting: readBlock, description: 'index read (api)', levels: ['read'] },
  { id: 8, setting: writeBlock, description: 'index write (api)', levels: ['write'] },
  { id: 9, setting: metadataBlock, description: 'index metadata (api)', levels: ['metadata_read', 'metadata_write'] },
  {
    id: 12,
    setting: readOnlyAllowDelete,
    description: 'disk usage exceeded flood-stage watermark, index has read-only-allow-delete block',
    levels: ['write'],
    passing: true,
  },
  {
    id: 13,
    setting: clusterReadOnlyAllowDelete,
    description: 'cluster read-only / allow delete (api)',
    levels: CHANGES,
    allowsDelete: true,
  },
];

const inForce = new WeakMap<Settings, readonly Block[]>();

/** The blocks that an index's settings, or the cluster's, put in force. */
export function blocksOf(settings: Settings): readonly Block[] {
  let blocks = inForce.get(settings);
  if (!blocks) {
    blocks = BLOCKS.filter(({ setting }) => setting.get(settings));
    inForce.set(settings, blocks);
  }
  return blocks;
}

export function isBlockSetting(key: string): boolean {
  return BLOCKS.some(({ setting }) => setting.key === key);
}

/** Throws `cluster_block_exception` if a block on the cluster, or on the index if one is given, forbids the access. */
export function checkBlocks(
  state: ClusterState,
  index: IndexMetadata | undefined,
  access: BlockLevel | 'delete_index',
): void {
  refuseIfBlocked(blocksOf(settingsOf(state)), access, undefined);
  if (index) refuseIfBlocked(blocksOf(index.settings), access, index.name);
}

function refuseIfBlocked(
  blocks: readonly Block[],
  access: BlockLevel | 'delete_index',
  index: string | undefined,
): void {
  if (blocks.length === 0) return;
  const forbidding = blocks.filter(({ levels, allowsDelete }) =>
    access === 'delete_index' ? levels.includes('metadata_write') && !allowsDelete : levels.includes(access),
  );
  if (forbidding.length === 0) return;
  const listed = forbidding.map(
    ({ id, description, passing }) => `${passing ? 'TOO_MANY_REQUESTS' : 'FORBIDDEN'}/${id}/${description}`,
  );
  const subject = index === undefined ? '' : `index [${index}] `;
  const status = forbidding.every(({ passing }) => passing) ? 429 : 403;
  throw new SherdError('cluster_block_exception', `${subject}blocked by: [${listed.join(', ')}];`, { status });
}
