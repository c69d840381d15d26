import type { ClusterState } from './state.ts';

/** Where the state outlives its master. Its compare-and-swap is the only consensus in a cluster. */
export interface StateStore {
  /** The last state committed; none in a new cluster. */
  load(): Promise<ClusterState | undefined>;
  /**
   * Makes `next` durable if the stored state is still `previous`, and tells whether it was: if not, another master has
   * taken over. After a rejection, either may be stored. The two share whatever did not change.
   */
  commit(previous: ClusterState | undefined, next: ClusterState): Promise<boolean>;
}
