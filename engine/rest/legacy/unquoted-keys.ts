import { isUtf8 } from 'node:buffer';
import type { OldRequest } from './old-request.ts';

/** A string, which is passed over whole even if it never ends; or a bare name where a key belongs. */
const STRING_OR_BARE_KEY = /"[^"\\]*(?:\\.[^"\\]*)*"?|([{,]\s*)([\p{L}_$@][\p{L}\p{N}_$@.-]*)(?=\s*:)/gsu;

/** Only quotes are added, so a document keeps the rest of its bytes. */
export function quoteKeys(request: OldRequest): void {
  if (!isUtf8(request.body)) return;
  const text = request.body.toString();
  const quoted = text.replace(STRING_OR_BARE_KEY, (whole, before?: string, key?: string) =>
    key === undefined ? whole : `${before}"${key}"`,
  );
  if (quoted.length === text.length) return;
  request.warn('a key without quotes', 'put JSON keys in double quotes');
  request.body = Buffer.from(quoted);
}
