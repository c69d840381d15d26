import type { z } from 'zod';
import type { Kind, KubeObject } from '../kube/kinds.ts';
import type { CommonStatus } from './fields.ts';

export const GROUP = 'sherd.dev';
export const VERSION = 'v1alpha1';
export const API_VERSION = `${GROUP}/${VERSION}`;

/** The API server has checked the spec and filled in its defaults. */
export interface Resource<Spec = unknown, Status extends CommonStatus = CommonStatus> extends KubeObject {
  readonly spec: Spec;
  readonly status?: Status;
}

export interface Column {
  readonly name: string;
  readonly type: 'string' | 'integer' | 'date';
  readonly jsonPath: string;
  /** 1 shows it only with `-o wide`. */
  readonly priority?: 1;
}

/** All that a custom resource's CRD and its page of the manual are made from. */
export interface Definition<T extends Resource = Resource> extends Kind<T> {
  readonly shortName: string;
  readonly description: string;
  readonly spec: z.ZodType<T['spec']>;
  readonly status: z.ZodType<T['status']>;
  /** A CEL rule on `self.metadata.name`, and its message. */
  readonly nameRule?: [rule: string, message: string];
  /** What each type of condition means. */
  readonly conditions: Readonly<Record<string, string>>;
  readonly columns: readonly Column[];
}

export const CLUSTER_COLUMN: Column = { name: 'Cluster', type: 'string', jsonPath: '.spec.clusterRef.name' };

export function statusColumn(name: string, type: Column['type'], field = name.toLowerCase()): Column {
  return { name, type, jsonPath: `.status.${field}` };
}
