import { formatBytes } from '../../../base/units.ts';
import { storedCopy } from '../../report.ts';
import { diskThresholds, highWatermark, lowWatermark, type WatermarkSettings } from '../../settings.ts';
import { type Board, type Load, shardAt, type Transfer } from '../board.ts';
import { type Decider, noForNow, type Objection } from '../decider.ts';
import { requiredFreeBytes } from '../watermarks.ts';

export const nodeJoined: Decider = {
  name: 'node_joined',
  rule: 'node is connected to the master',
  canPlace: ({ context }, _slot, { node }) =>
    context.reports.has(node.id) ? undefined : noForNow('node has not rejoined since the master changed'),
};

export const diskThreshold: Decider = {
  name: 'disk_threshold',
  rule: 'enough disk for shard on node',
  canPlace(board, slot, load) {
    // A lone node has no other to prefer; the block at flood stage guards its disk.
    if (!diskThresholds.get(board.terrain.settings) || board.loads.length === 1) return undefined;
    const { copies, inSync } = shardAt(slot);
    const { uuid } = slot.index.metadata;
    const arriving = totalBytes(board, load.arriving);
    if (inSync.length === 0) return above(board, load, highWatermark, arriving);
    const bytes = board.bytesOf({ uuid, shard: slot.number, primaryNode: copies[0].node ?? load.node.id });
    const present = storedCopy(board.context.reports.get(load.node.id), uuid, slot.number)?.bytes ?? 0;
    const added = arriving + Math.max(bytes - present, 0);
    return above(board, load, lowWatermark, arriving) ?? above(board, load, highWatermark, added);
  },
  canRemain(board, _slot, load) {
    const level = board.terrain.diskLevels.get(load.node.id);
    if (level !== 'high' && level !== 'flood') return undefined;
    return above(board, load, highWatermark, -totalBytes(board, load.leaving));
  },
};

function totalBytes(board: Board, transfers: readonly Transfer[]): number {
  return transfers.reduce((sum, transfer) => sum + board.bytesOf(transfer), 0);
}

function above(board: Board, { node }: Load, watermark: WatermarkSettings, added: number): Objection | undefined {
  const disk = board.context.reports.get(node.id)?.disk;
  if (!disk) return undefined;
  const required = requiredFreeBytes(watermark, board.terrain.settings, disk.totalBytes);
  const free = disk.availableBytes - added;
  if (free >= required) return undefined;
  return noForNow(
    `the node would be above the watermark [${watermark.level.key}], with [${formatBytes(Math.max(free, 0))}] free where [${formatBytes(required)}] is required`,
  );
}
