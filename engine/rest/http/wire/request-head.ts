import { illegalArgument, type SherdError } from '../../../base/errors.ts';
import { formatBytes } from '../../../base/units.ts';

export const MAX_HEAD_BYTES = 64 * 1024;

export interface RequestHead {
  readonly method: string;
  readonly url: string;
  /** By their names in lower case. The values of a name that recurs are joined by commas. */
  readonly headers: ReadonlyMap<string, string>;
  readonly bodyLength: number | 'chunked';
  readonly isHttp10: boolean;
  readonly keepsAlive: boolean;
  /** Whether the client holds its body back until it is asked for it. */
  readonly expectsContinue: boolean;
  /** In bytes, with the empty line that ends it. */
  readonly size: number;
}

const TOKEN = "[!#$%&'*+.^_`|~0-9A-Za-z-]+";
const REQUEST_LINE = new RegExp(String.raw`(?:\r\n)?(${TOKEN}) ([!-~\x80-\xff]+) HTTP/1\.([01])\r\n`, 'y');
const HEADER_LINE = new RegExp(String.raw`(${TOKEN}):([\t -~\x80-\xff]*)\r\n`, 'y');
const NEVER_IN_A_HEAD = /[^\t\r\n -~\x80-\xff]|(?<!\r)\n/;

/**
 * Reads the head at the start of `bytes`, or gives `undefined` if there is more of it to come. It takes none of the
 * liberties that RFC 9112 permits: where a proxy could see the request end elsewhere, the request is refused.
 */
export function readHead(bytes: Buffer): RequestHead | undefined {
  const text = bytes.toString('latin1', 0, MAX_HEAD_BYTES);
  const end = text.indexOf('\r\n\r\n') + 2;
  if (end < 2) {
    if (NEVER_IN_A_HEAD.test(text)) throw malformed('it is not plain HTTP, with lines that end in CR LF');
    if (text.length < MAX_HEAD_BYTES) return undefined;
    const reason = `the URL and headers are larger than the limit of [${formatBytes(MAX_HEAD_BYTES)}]`;
    throw illegalArgument(reason, { status: 431 });
  }

  REQUEST_LINE.lastIndex = 0;
  const start = REQUEST_LINE.exec(text);
  if (!start) throw malformed('its first line must be a method, a URL without spaces, and HTTP/1.1 or HTTP/1.0');
  const headers = new Map<string, string>();
  for (HEADER_LINE.lastIndex = REQUEST_LINE.lastIndex; HEADER_LINE.lastIndex < end; ) {
    const line = HEADER_LINE.exec(text);
    if (!line) throw malformed('a header must be a name, a colon and a value, on one line');
    const name = line[1].toLowerCase();
    const value = trimBlanks(line[2]);
    const earlier = headers.get(name);
    headers.set(name, earlier === undefined ? value : `${earlier}, ${value}`);
  }

  const isHttp10 = start[3] === '0';
  const connection = headers.get('connection') ?? '';
  return {
    method: start[1],
    url: start[2],
    headers,
    bodyLength: bodyLengthOf(headers, isHttp10),
    isHttp10,
    keepsAlive: !/\bclose\b/i.test(connection) && (!isHttp10 || /\bkeep-alive\b/i.test(connection)),
    expectsContinue: !isHttp10 && headers.get('expect')?.toLowerCase() === '100-continue',
    size: end + 2,
  };
}

export function isHeaderLine(text: string): boolean {
  HEADER_LINE.lastIndex = 0;
  return HEADER_LINE.test(text);
}

export function malformed(problem: string): SherdError {
  return illegalArgument(`malformed HTTP request: ${problem}`);
}

function bodyLengthOf(headers: ReadonlyMap<string, string>, isHttp10: boolean): RequestHead['bodyLength'] {
  const length = headers.get('content-length');
  const coding = headers.get('transfer-encoding');
  if (coding === undefined) {
    if (length !== undefined && !/^\d{1,15}$/.test(length)) throw malformed('Content-Length must be one number');
    return Number(length ?? 0);
  }
  if (length !== undefined) throw malformed('it has both a Content-Length and a Transfer-Encoding');
  if (isHttp10 || coding.toLowerCase() !== 'chunked') {
    throw malformed('the only Transfer-Encoding is [chunked], and it needs HTTP/1.1');
  }
  return 'chunked';
}

/** Unlike `trim`, it leaves a no-break space, which to HTTP is a character like any other. */
function trimBlanks(text: string): string {
  let start = 0;
  let end = text.length;
  while (start < end && text.charCodeAt(start) <= 0x20) start++;
  while (end > start && text.charCodeAt(end - 1) <= 0x20) end--;
  return text.slice(start, end);
}
