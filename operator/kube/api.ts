import type { Kind, KubeObject, Metadata, Name } from './kinds.ts';

export class ApiError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export const NOT_FOUND = 404;
export const CONFLICT = 409;

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return error instanceof ApiError && statuses.includes(error.status);
}

/** Gives nothing in place of a refusal with one of these statuses. */
export async function unless<T>(statuses: readonly number[], request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (hasStatus(error, ...statuses)) return undefined;
    throw error;
  }
}

export interface Scope {
  /** The empty one means all. */
  readonly namespace: string;
  readonly labelSelector?: string;
}

export interface Listing<T> {
  readonly items: readonly T[];
  readonly metadata: { readonly resourceVersion: string };
}

export interface WatchEvent<T> {
  readonly type: 'ADDED' | 'MODIFIED' | 'DELETED' | 'BOOKMARK';
  readonly object: T;
}

/** The Kubernetes API. A refusal is an `ApiError`; after any other error, a write may or may not have happened. */
export interface KubeApi {
  get<T extends KubeObject>(kind: Kind<T>, name: Name): Promise<T | undefined>;
  list<T extends KubeObject>(kind: Kind<T>, scope: Scope): Promise<Listing<T>>;
  /** The changes after a version, until the server ends the watch. */
  watch<T extends KubeObject>(
    kind: Kind<T>,
    scope: Scope,
    after: string,
    signal: AbortSignal,
  ): AsyncIterable<WatchEvent<T>>;
  create<T extends KubeObject>(kind: Kind<T>, object: NoInfer<T>): Promise<T>;
  /** Server-side apply, which takes over any field that another manager has changed. */
  apply<T extends KubeObject>(kind: Kind<T>, object: KubeObject, subresource?: 'status'): Promise<T>;
  /** A JSON merge patch. With `metadata.resourceVersion` in it, it is a compare-and-swap. */
  patch<T extends KubeObject>(kind: Kind<T>, name: Name, patch: object): Promise<T>;
  /** Given a `uid`, it spares a later object of the same name. Gives the object, if that lingers. */
  delete<T extends KubeObject>(kind: Kind<T>, name: Name & Pick<Metadata, 'uid'>): Promise<T | undefined>;
}
