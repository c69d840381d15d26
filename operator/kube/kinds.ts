import type {
  V1Job,
  V1OwnerReference,
  V1PersistentVolumeClaim,
  V1Pod,
  V1PodDisruptionBudget,
  V1Service,
  V1StatefulSet,
} from '@kubernetes/client-node';

export type Labels = Readonly<Record<string, string>>;

export interface Metadata {
  readonly name: string;
  readonly namespace: string;
  readonly uid?: string;
  readonly resourceVersion?: string;
  readonly generation?: number;
  readonly creationTimestamp?: string;
  readonly deletionTimestamp?: string;
  readonly labels?: Labels;
  readonly annotations?: Labels;
  readonly finalizers?: readonly string[];
  readonly ownerReferences?: readonly V1OwnerReference[];
}

export interface KubeObject {
  readonly metadata: Metadata;
}

/** What picks out one object of a kind. An object that belongs to no namespace has the empty one. */
export type Name = Pick<Metadata, 'name' | 'namespace'>;

export interface Kind<T extends KubeObject = KubeObject> {
  readonly apiVersion: string;
  readonly kind: string;
  readonly plural: string;
  /** Never set: it ties the kind to the type of its objects. */
  readonly type?: T;
}

/** Objects are plain JSON here. The client library lends only its types, since its models drop unknown fields. */
type Plain<Model extends { spec?: unknown; status?: unknown }> = KubeObject & Pick<Model, 'spec' | 'status'>;

export type Pod = Plain<V1Pod>;
export type Claim = Plain<V1PersistentVolumeClaim>;
export type Service = Plain<V1Service>;
export type StatefulSet = Plain<V1StatefulSet>;
export type DisruptionBudget = Plain<V1PodDisruptionBudget>;
export type Job = Plain<V1Job>;

export interface Secret extends KubeObject {
  readonly type?: string;
  readonly immutable?: boolean;
  /** In base64. */
  readonly data?: Readonly<Record<string, string | undefined>>;
}

export interface Lease extends KubeObject {
  readonly spec: {
    readonly holderIdentity?: string;
    readonly leaseDurationSeconds?: number;
    readonly renewTime?: string;
  };
}

export interface KubeEvent extends KubeObject {
  readonly involvedObject: Name & { readonly apiVersion: string; readonly kind: string; readonly uid?: string };
  readonly type: 'Normal' | 'Warning';
  readonly reason: string;
  readonly message: string;
  readonly source: { readonly component: string };
  readonly firstTimestamp: string;
  readonly lastTimestamp: string;
}

function kindOf<T extends KubeObject>(apiVersion: string, kind: string): Kind<T> {
  return { apiVersion, kind, plural: `${kind.toLowerCase()}s` };
}

export const PODS = kindOf<Pod>('v1', 'Pod');
export const NODES = kindOf<KubeObject>('v1', 'Node');
export const CLAIMS = kindOf<Claim>('v1', 'PersistentVolumeClaim');
export const SECRETS = kindOf<Secret>('v1', 'Secret');
export const SERVICES = kindOf<Service>('v1', 'Service');
export const EVENTS = kindOf<KubeEvent>('v1', 'Event');
export const STATEFUL_SETS = kindOf<StatefulSet>('apps/v1', 'StatefulSet');
export const DISRUPTION_BUDGETS = kindOf<DisruptionBudget>('policy/v1', 'PodDisruptionBudget');
export const JOBS = kindOf<Job>('batch/v1', 'Job');
export const LEASES = kindOf<Lease>('coordination.k8s.io/v1', 'Lease');

export function keyOf({ namespace, name }: Name): string {
  return `${namespace}/${name}`;
}

export function ownerReference({ apiVersion, kind }: Kind, { metadata }: KubeObject): V1OwnerReference {
  return { apiVersion, kind, name: metadata.name, uid: metadata.uid ?? '', controller: true };
}

export function secretBytes(secret: Secret | undefined, key: string): Buffer {
  return Buffer.from(secret?.data?.[key] ?? '', 'base64');
}

export function secretData(values: Readonly<Record<string, string | Buffer>>): Record<string, string> {
  return Object.fromEntries(Object.entries(values).map(([key, value]) => [key, Buffer.from(value).toString('base64')]));
}
