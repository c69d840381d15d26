import type { Route } from './route.ts';

/** Every route, by API family. */
export const routes: readonly Route[] = [
  // One line a family.
];
