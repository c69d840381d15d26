import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** Loads a package when it is first needed, so that a node which never needs it pays nothing for it. */
export function lazyLibrary<T>(name: string): () => T {
  let library: T | undefined;
  return () => {
    library ??= require(name) as T;
    return library;
  };
}
