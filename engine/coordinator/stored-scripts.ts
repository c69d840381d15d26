import type { ClusterState } from '../cluster/state.ts';
import { inlineStoredScripts } from '../script/script.ts';

/** Shards know nothing of the cluster state, so a request takes the source of its stored scripts along. */
export function withStoredScripts<T>({ scripts }: ClusterState, request: T): T {
  return scripts.size === 0 ? request : inlineStoredScripts(request, (id) => scripts.get(id)?.source);
}
