import { readFileSync } from 'node:fs';
import { createSecureContext, type SecureContextOptions } from 'node:tls';
import type { Logger } from '../engine/base/logger.ts';

const RECHECK_MS = 1000;

/**
 * A value made from files that may be replaced while the process runs, as Kubernetes replaces a mounted Secret. It is
 * the same object until they change. If they cannot be read or make no sense, as when half are replaced, the last
 * good value stands.
 */
export function reloading<T>(paths: readonly string[], make: (contents: string[]) => T, logger: Logger): () => T {
  const read = (): string[] => paths.map((path) => readFileSync(path, 'utf8'));
  let contents = read();
  let value = make(contents);
  let checkedAt = performance.now();
  return () => {
    if (performance.now() - checkedAt < RECHECK_MS) return value;
    checkedAt = performance.now();
    try {
      const latest = read();
      if (latest.every((content, index) => content === contents[index])) return value;
      value = make(latest);
      contents = latest;
      logger.info({ paths }, 'reloaded');
    } catch (err) {
      logger.warn({ err, paths }, 'could not reload; keeping what was loaded before');
    }
    return value;
  };
}

/** `paths` are PEM files: a certificate, its key, and perhaps the authority that peers must be signed by. */
export function reloadingCertificate(paths: readonly string[], logger: Logger): () => SecureContextOptions {
  const check = ([cert, key, ca]: string[]): SecureContextOptions => {
    createSecureContext({ cert, key, ca });
    return { cert, key, ca };
  };
  return reloading(paths, check, logger);
}
