import { z } from 'zod';
import { duration, indexName, positive, rules } from './fields.ts';

const objectName = z.string().min(1).max(253);

const s3 = z.strictObject({
  bucket: z.string().min(3).max(63).describe('It must exist.'),
  region: z
    .string()
    .max(63)
    .regex(/^[-a-z0-9]+$/)
    .optional()
    .describe('By default, `us-east-1`.'),
  endpoint: z
    .string()
    .max(255)
    .regex(/^https?:\/\/[^/@]+\/?$/)
    .optional()
    .describe("The URL of an S3 server other than Amazon's."),
  credentialsSecret: objectName.describe(
    'A Secret with the keys `AWS_ACCESS_KEY_ID` and `AWS_SECRET_ACCESS_KEY`. Only the nodes read it, and a change needs no restart.',
  ),
});

const repository = z
  .strictObject({
    s3: s3.optional().describe('A bucket.'),
    volume: z
      .strictObject({
        claimName: objectName.describe('A PersistentVolumeClaim that exists, and that all nodes can mount at once.'),
      })
      .optional()
      .describe('A shared volume.'),
    path: z
      .string()
      .max(255)
      .regex(/^[-\w][-\w.]*(\/[-\w][-\w.]*)*$/)
      .optional()
      .describe("The folder in the bucket or the volume. By default, the cluster's `<namespace>/<name>`."),
    readOnly: z.boolean().optional().describe("For restoring another cluster's snapshots."),
  })
  .meta(rules(['has(self.s3) != has(self.volume)', 'a repository needs one of s3 and volume']));

export const backup = z
  .strictObject({
    repository: repository.describe(
      'Registered as `sherd-backup`. Changing `s3` or `volume` may restart the nodes in turn.',
    ),
    schedule: z
      .string()
      .min(1)
      .max(128)
      .optional()
      .describe(
        'A cron expression in UTC, such as `30 1 * * *`, or an interval. Without it, no snapshot is taken unasked.',
      ),
    indices: z.array(indexName).min(1).max(100).optional().describe('Names and patterns. By default, all.'),
    retention: z
      .strictObject({
        expireAfter: duration.optional().describe('Older snapshots are deleted.'),
        minCount: positive.optional().describe('So many are kept, however old.'),
        maxCount: positive.optional().describe('No more are kept, however new.'),
      })
      .optional()
      .describe('Which scheduled snapshots are kept. By default, all.'),
  })
  .meta(
    rules([
      'has(self.schedule) || !(has(self.retention) || has(self.indices))',
      'retention and indices need a schedule',
    ]),
  );

const time = z.string().meta({ format: 'date-time' }).optional();

export const backupStatus = z.object({
  lastSnapshot: z.string().optional().describe('The last scheduled snapshot that succeeded.'),
  lastSuccessTime: time.describe('When it ended.'),
  nextTime: time.describe('When the next is due.'),
});

export type Backup = z.output<typeof backup>;
export type BackupStatus = z.output<typeof backupStatus>;
