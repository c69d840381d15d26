import { X509Certificate } from 'node:crypto';
import { expect, test } from 'vitest';
import { freshAuthority, freshCertificate } from './certificates.ts';

const CLUSTER = { namespace: 'shop', name: 'search' };
const DAY = 86_400_000;
const NOW = Date.UTC(2030, 0, 1);
const parsed = ({ cert }) => new X509Certificate(cert);
const vouches = (authority, pair) =>
  parsed(pair).checkIssued(parsed(authority)) && parsed(pair).verify(parsed(authority).publicKey);

const authority = await freshAuthority(CLUSTER, undefined, NOW);
const certificate = await freshCertificate(CLUSTER, authority, undefined, NOW);

test("a certificate names the cluster's Service and its pods, and nobody else's", () => {
  const hosts = [
    'search-http',
    'search-http.shop.svc',
    'search-main-0.search-nodes.shop.svc',
    'localhost',
    'search-http.other.svc',
  ];
  expect(hosts.filter((host) => !parsed(certificate).checkHost(host))).toEqual(['search-http.other.svc']);
});

test('a certificate is kept for two thirds of its life, and then renewed', async () => {
  expect(await freshCertificate(CLUSTER, authority, certificate, NOW + 59 * DAY)).toBe(certificate);
  const renewed = await freshCertificate(CLUSTER, authority, certificate, NOW + 61 * DAY);
  expect(parsed(renewed).validToDate.getTime()).toBe(NOW + 151 * DAY);
});

test('a renewed authority and the old one vouch for the same nodes', async () => {
  expect(await freshAuthority(CLUSTER, authority, NOW + 2000 * DAY)).toBe(authority);
  const renewed = await freshAuthority(CLUSTER, authority, NOW + 3000 * DAY);
  expect(parsed(renewed).validToDate.getTime()).toBe(NOW + 6650 * DAY);
  const later = await freshCertificate(CLUSTER, renewed, undefined, NOW + 3000 * DAY);
  expect([vouches(renewed, certificate), vouches(authority, later)]).toEqual([true, true]);
});

test('a certificate that is damaged, or from another authority, is replaced', async () => {
  const other = await freshAuthority(CLUSTER, undefined, NOW);
  expect(vouches(other, certificate)).toBe(false);
  for (const current of [certificate, { cert: '', key: '' }])
    expect(vouches(other, await freshCertificate(CLUSTER, other, current, NOW))).toBe(true);
});
