import { expect, test } from 'vitest';
import { silentLogger } from '../engine/base/logger.ts';
import { transportTls } from './transport-flags.ts';

const tlsFor = (flags) => transportTls({ transportServerName: 'sherd', ...flags }, silentLogger);

test('a transport beyond loopback needs certificates, or a flag that says that it is meant', () => {
  expect(() => tlsFor({ host: '0.0.0.0' })).toThrow(/needs --transport-cert/);
  expect(tlsFor({ host: '0.0.0.0', insecure: true })).toBeUndefined();
  expect(tlsFor({ host: '127.0.0.1' })).toBeUndefined();
});

test('a certificate without its authority is refused, not ignored', () => {
  expect(() => tlsFor({ host: '127.0.0.1', transportCert: 'a', transportKey: 'b' })).toThrow(/go together/);
});
