import { z } from 'zod';
import type { JsonObject } from '../../engine/base/json.ts';
import { HEALTH_STATUSES } from '../../engine/cluster/health.ts';

/** Metadata that has the API server check CEL rules, each given with the message for a resource that breaks it. */
export function rules(...checks: [rule: string, message: string][]): Record<string, unknown> {
  return { 'x-kubernetes-validations': checks.map(([rule, message]) => ({ rule, message })) };
}

/** Metadata for a list whose items are told apart by one field. */
export function keyedBy(field: string): Record<string, unknown> {
  return { 'x-kubernetes-list-type': 'map', 'x-kubernetes-list-map-keys': [field] };
}

/** An object that the API server stores as it is, and that something else checks. */
export function freeForm(description: string): z.ZodOptional<z.ZodType<JsonObject>> {
  return z
    .custom<JsonObject>()
    .meta({ type: 'object', 'x-kubernetes-preserve-unknown-fields': true })
    .optional()
    .describe(description);
}

export const count = z.int32().min(0);
export const positive = z.int32().min(1);
export const total = z.int().min(0);
export const time = z.string().meta({ format: 'date-time' });
export const indexName = z.string().min(1).max(255);

export const duration = z
  .string()
  .max(16)
  .regex(/^\d+(d|h|m|s|ms)$/);

export const byteSize = z
  .string()
  .max(16)
  .regex(/^\d+(\.\d+)?[kmgtp]?b$/);

export const clusterRef = z
  .strictObject({ name: z.string().min(1).max(63).describe("The SearchCluster's name.") })
  .meta(rules(['self == oldSelf', 'clusterRef cannot be changed']))
  .describe('The SearchCluster, in the same namespace. It need not exist yet.');

export const deletionPolicy = z.enum(['Retain', 'Delete']).default('Retain');

export const requestsPerSecond = positive
  .optional()
  .describe('The most documents to copy in a second. It can be edited while they are copied.');

export const maxPause = duration
  .default('5s')
  .describe('The longest that writes wait for a cutover. One that takes longer is given up, and tried again.');

export const health = z
  .enum(HEALTH_STATUSES)
  .optional()
  .describe('`green`: every copy is started. `yellow`: a replica is not. `red`: a primary is not.');

export const figures = {
  documents: total.optional().describe('Searchable documents. Measured every 30 seconds.'),
  size: z.string().optional().describe('The size of all copies on disk. Measured every 30 seconds.'),
};

const condition = z.object({
  type: z.string().describe('What the condition is about.'),
  status: z.enum(['True', 'False', 'Unknown']).describe('Whether it holds.'),
  reason: z.string().describe('Why, in one word.'),
  message: z.string().describe('Why, in a sentence.'),
  observedGeneration: total.describe('The generation of the spec that it speaks of.'),
  lastTransitionTime: time.describe('When `status` last changed.'),
});

export type Condition = z.output<typeof condition>;

export const commonStatus = {
  observedGeneration: total.optional().describe('The generation of the spec that the operator last acted on.'),
  conditions: z.array(condition).meta(keyedBy('type')).optional().describe('Standard Kubernetes conditions.'),
};

export type CommonStatus = z.output<z.ZodObject<typeof commonStatus>>;
