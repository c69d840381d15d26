import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';

/** By their names in lower case. A list is sent as one header for each of its values. */
export type ResponseHeaders = Readonly<Record<string, string | readonly string[]>>;

export interface Response {
  readonly status: number;
  /** The length and `connection` are added to them. */
  readonly headers: ResponseHeaders;
  readonly body: string | readonly Buffer[];
}

export interface Framing {
  /** The reply to a HEAD request tells of a body that it does not have. */
  readonly withBody: boolean;
  readonly connection: 'close' | 'keep-alive' | undefined;
}

const NEVER_IN_A_HEADER = /[^\t -~\x80-\xff]/;

/** In one write, so that a small reply is one packet. */
export function writeResponse(socket: Socket, { status, headers, body }: Response, framing: Framing): void {
  const isText = typeof body === 'string';
  const length = isText ? Buffer.byteLength(body) : body.reduce((sum, piece) => sum + piece.length, 0);
  let head = `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}\r\n`;
  for (const name in headers) {
    const value = headers[name];
    head += typeof value === 'string' ? headerLine(name, value) : value.map((one) => headerLine(name, one)).join('');
  }
  if (framing.connection) head += `connection: ${framing.connection}\r\n`;
  head += `content-length: ${length}\r\n\r\n`;

  if (!framing.withBody) {
    socket.write(head, 'latin1');
  } else if (isText && length === body.length) {
    socket.write(head + body, 'latin1');
  } else {
    socket.cork();
    socket.write(head, 'latin1');
    for (const piece of isText ? [body] : body) socket.write(piece);
    socket.uncork();
  }
}

function headerLine(name: string, value: string): string {
  if (NEVER_IN_A_HEADER.test(value)) throw new Error(`the header [${name}] cannot be sent as it is`);
  return `${name}: ${value}\r\n`;
}
