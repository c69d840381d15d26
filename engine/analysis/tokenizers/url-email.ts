import type { ObjectReader } from '../../base/object-reader.ts';
import type { Tokenizer } from '../components.ts';
import { lazyLibrary } from '../lazy-library.ts';
import { readMaxTokenLength } from './ascii-scanner.ts';
import { type SpecialToken, segmentWords } from './standard.ts';

const listedDomains = lazyLibrary<string[]>('tlds');
let topLevelDomains: ReadonlySet<string> | undefined;

// After RFC 3986 and RFC 5321. Each repetition that can be tried in vain is bounded.
const LABEL = '[a-z\\d](?:[a-z\\d-]{0,61}[a-z\\d])?';
const NAME = `${LABEL}(?:\\.${LABEL}){0,126}`;
const OCTET = '(?:25[0-5]|2[0-4]\\d|[01]?\\d?\\d)';
const IPV4 = `${OCTET}(?:\\.${OCTET}){3}`;
const IPV6 = '[\\da-f]{0,4}:[\\da-f:.]{1,40}';
const PLAIN = "[\\w.~!$&'()*+,;=-]|%[\\da-f]{2}";
const PATH = `(?:/(?:${PLAIN}|/)*)?(?:\\?(?:${PLAIN}|[/?:@])*)?(?:#(?:${PLAIN}|[/?:@])*)?`;
const LOGIN = `(?:(?:${PLAIN}|:){1,255}@)?`;
const ATOM = "[\\w!#$%&'*+/=?^`{|}~-]";

const URL_WITH_SCHEME = new RegExp(
  `(?:https?|ftp)://${LOGIN}(?:${NAME}|\\[${IPV6}\\])(?::\\d{1,5})?${PATH}|file://(?:${NAME})?(?:/?[a-z][:|])?${PATH}`,
  'iy',
);
const HOST_NAME = new RegExp(NAME, 'iy');
const HOST_ADDRESS = new RegExp(IPV4, 'y');
const AFTER_HOST = new RegExp(`(?::\\d{1,5})?${PATH}`, 'iy');
const MAILBOX = new RegExp(`(?:${ATOM}(?:\\.?${ATOM}){0,63}|"[^"\\r\\n]{0,64}")@`, 'y');
const ADDRESS_LITERAL = new RegExp(`\\[(?:${IPV4}|ipv6:${IPV6})\\]`, 'iy');

/** The standard tokenizer, which also keeps a URL or an e-mail address whole. */
export function urlEmailTokenizer(options: ObjectReader): Tokenizer {
  const maxLength = readMaxTokenLength(options);
  return {
    tokenize: (text, run) =>
      segmentWords(text, maxLength, (start, limit) => {
        if (text[start] <= ' ' || text[start] > '~') return undefined;
        run.spend(50);
        return addressAt(text.slice(start, limit));
      }),
  };
}

function addressAt(text: string): SpecialToken | undefined {
  if (/^mailto:/i.test(text)) return { length: 'mailto'.length, type: '<ALPHANUM>', cutsWord: true };
  const mailbox = endOf(MAILBOX, text, 0);
  const email = mailbox && (domainEnd(text, mailbox, false) || endOf(ADDRESS_LITERAL, text, mailbox));
  const host = domainEnd(text, 0, true) || endOf(HOST_ADDRESS, text, 0);
  const url = endOf(URL_WITH_SCHEME, text, 0) || (host && endOf(AFTER_HOST, text, host));
  if (email === 0 && url === 0) return undefined;
  return email > url ? { length: email, type: '<EMAIL>' } : { length: url, type: '<URL>' };
}

/** Where the longest name that ends in a real top-level domain ends, or 0. */
function domainEnd(text: string, start: number, wholeLabels: boolean): number {
  topLevelDomains ??= new Set(listedDomains());
  const labels = text
    .slice(start, endOf(HOST_NAME, text, start))
    .toLowerCase()
    .split('.');
  for (let last = labels.pop() ?? ''; labels.length > 0; last = labels.pop() ?? '') {
    for (let length = last.length; length >= (wholeLabels ? last.length : 2); length--) {
      if (topLevelDomains.has(last.slice(0, length))) return start + labels.join('.').length + 1 + length;
    }
  }
  return 0;
}

function endOf(sticky: RegExp, text: string, start: number): number {
  sticky.lastIndex = start;
  return sticky.test(text) ? sticky.lastIndex : 0;
}
