import { readdirSync, readFileSync } from 'node:fs';
import { stripTypeScriptTypes } from 'node:module';
import { extname, join } from 'node:path';
import { SherdError } from '../../base/errors.ts';
import { RestReply } from '../route.ts';

const FOLDER = join(import.meta.dirname, '../../../console');

const TYPES = new Map([
  ['.html', 'text/html'],
  ['.css', 'text/css'],
  ['.ts', 'text/javascript'],
]);

/** The page shows users' documents, so it may load nothing from elsewhere, and no script may turn a string into markup. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "connect-src 'self'",
  'img-src data:',
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join('; ');

const replies = new Map<string, RestReply>();

export function consoleFile(name: string): RestReply {
  return replies.getOrInsertComputed(name, () => {
    const type = TYPES.get(extname(name));
    if (!type || !readdirSync(FOLDER).includes(name)) {
      throw new SherdError('resource_not_found_exception', `the console has no file [${name}]`);
    }
    const content = readFileSync(join(FOLDER, name), 'utf8');
    const headers = {
      'content-type': `${type}; charset=UTF-8`,
      'content-security-policy': POLICY,
      'x-content-type-options': 'nosniff',
      'cache-control': 'no-cache',
    };
    return new RestReply(200, { text: name.endsWith('.ts') ? stripTypeScriptTypes(content) : content, headers });
  });
}
