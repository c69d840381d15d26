import type { DiskUsage } from '../../base/disk.ts';
import type { Settings } from '../../base/setting.ts';
import { diskThresholds, floodStage, highWatermark, lowWatermark, type WatermarkSettings } from '../settings.ts';

export type DiskLevel = 'unknown' | 'ample' | 'low' | 'high' | 'flood';

/** How many bytes of a disk must be free for it to be under a watermark. */
export function requiredFreeBytes(
  { level, maxHeadroom }: WatermarkSettings,
  settings: Settings,
  total: number,
): number {
  const watermark = level.get(settings);
  if ('freeBytes' in watermark) return watermark.freeBytes;
  // The default headroom goes with the default watermark.
  const capped = Object.hasOwn(settings, maxHeadroom.key) || !Object.hasOwn(settings, level.key);
  const headroom = capped ? maxHeadroom.get(settings) : -1;
  return Math.min(total * (1 - watermark.usedRatio), headroom < 0 ? Infinity : headroom);
}

/** The highest watermark that a disk has passed. */
export function diskLevel(disk: DiskUsage | undefined, settings: Settings): DiskLevel {
  if (!disk) return 'unknown';
  if (!diskThresholds.get(settings)) return 'ample';
  const passed = (watermark: WatermarkSettings): boolean =>
    disk.availableBytes < requiredFreeBytes(watermark, settings, disk.totalBytes);
  if (passed(floodStage)) return 'flood';
  if (passed(highWatermark)) return 'high';
  return passed(lowWatermark) ? 'low' : 'ample';
}
