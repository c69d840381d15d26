import { isIPv6 } from 'node:net';
import { illegalArgument } from '../../base/errors.ts';

// An address is 16 bytes, which sort as addresses do. IPv4 is mapped into IPv6, under `::ffff:0:0/96`.

const IPV4_PREFIX = Buffer.from('00000000000000000000ffff', 'hex');

/** Reads the text of an address into `address`. */
export function readAddress(bytes: Buffer, start: number, end: number, address: Buffer): void {
  if (readIPv4(bytes, start, end, address)) {
    address.set(IPV4_PREFIX);
    return;
  }
  const text = bytes.toString('utf8', start, end);
  if (!isIPv6(text)) throw illegalArgument(`'${text.slice(0, 100)}' is not an IP string literal.`);
  const [unscoped] = text.split('%');
  const dotted = unscoped.includes('.') ? unscoped.slice(unscoped.lastIndexOf(':') + 1) : '';
  const hex = dotted === '' ? unscoped : unscoped.replace(dotted, '0:0');
  const [head, tail = []] = hex.split('::').map((half) => (half === '' ? [] : half.split(':')));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  for (const [index, group] of groups.entries()) address.writeUInt16BE(Number.parseInt(group, 16), index * 2);
  if (dotted !== '') readIPv4(Buffer.from(dotted), 0, dotted.length, address);
}

export function parseAddress(text: string): Buffer {
  const [bytes, address] = [Buffer.from(text), Buffer.alloc(16)];
  readAddress(bytes, 0, bytes.length, address);
  return address;
}

/** The first and last address of a block such as `10.0.0.0/8`. */
export function parseCidr(text: string): [Buffer, Buffer] {
  const [base, length, ...rest] = text.split('/');
  const available = base.includes(':') ? 128 : 32;
  if (rest.length > 0 || !/^\d+$/.test(length) || Number(length) > available) {
    throw illegalArgument(`Illegal prefix length [${length}] in [${text}]. Must be 0-32 for IPv4, 0-128 for IPv6`);
  }
  const [first, last] = [parseAddress(base), parseAddress(base)];
  for (let bit = 128 - available + Number(length); bit < 128; bit++) {
    first[bit >> 3] &= ~(0x80 >> (bit & 7));
    last[bit >> 3] |= 0x80 >> (bit & 7);
  }
  return [first, last];
}

/** Dotted for IPv4, and as RFC 5952 has it for IPv6, which is also how a URL writes its host. */
export function formatAddress(address: Buffer): string {
  if (IPV4_PREFIX.equals(address.subarray(0, 12))) return address.subarray(12).join('.');
  const groups = Array.from({ length: 8 }, (_, index) => address.readUInt16BE(index * 2).toString(16));
  return new URL(`http://[${groups.join(':')}]`).hostname.slice(1, -1);
}

/** Fills the last four bytes. A leading zero is refused, as some read it as octal. */
function readIPv4(bytes: Buffer, start: number, end: number, address: Buffer): boolean {
  let at = start;
  for (let index = 12; index < 16; index++) {
    if (index > 12 && (at === end || bytes[at++] !== 0x2e)) return false;
    const first = at;
    let octet = 0;
    for (; at < end && bytes[at] >= 0x30 && bytes[at] <= 0x39; at++) octet = octet * 10 + bytes[at] - 0x30;
    if (at === first || octet > 255 || (at - first > 1 && bytes[first] === 0x30)) return false;
    address[index] = octet;
  }
  return at === end;
}
