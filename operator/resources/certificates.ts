import 'reflect-metadata';
import { createPrivateKey, createPublicKey, KeyObject, type webcrypto, X509Certificate } from 'node:crypto';
import * as x509 from '@peculiar/x509';
import type { Name } from '../kube/kinds.ts';
import { partOf, serverNameOf } from './names.ts';

/** Both in PEM. */
export interface KeyPair {
  readonly cert: string;
  readonly key: string;
}

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const AUTHORITY_LIFE = 3650 * DAY;
const NODE_LIFE = 90 * DAY;
const RENEW_AFTER = 2 / 3;

/**
 * The cluster's authority: `current` while it is fresh. A renewed one keeps its key and its name, so whoever trusts the
 * old certificate or the new accepts the same nodes, and nothing has to change in step.
 */
export async function freshAuthority(cluster: Name, current: KeyPair | undefined, now: number): Promise<KeyPair> {
  if (current && isFresh(new X509Certificate(current.cert), now)) return current;
  const keys = current ? importKeys(current.key) : await newKeys();
  const certificate = await x509.X509CertificateGenerator.createSelfSigned({
    ...validity(now, AUTHORITY_LIFE),
    name: current
      ? new x509.X509Certificate(current.cert).subjectName
      : [{ O: ['Sherd'] }, { OU: [cluster.namespace] }, { CN: [`${cluster.name} authority`] }],
    keys,
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign | x509.KeyUsageFlags.cRLSign, true),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
    ],
  });
  return inPem(certificate, keys);
}

/** The certificate that the nodes and their master show: `current` while it is fresh and this authority's. */
export async function freshCertificate(
  cluster: Name,
  authority: KeyPair,
  current: KeyPair | undefined,
  now: number,
): Promise<KeyPair> {
  if (current && isSound(current, authority, now)) return current;
  const [keys, signer] = [await newKeys(), importKeys(authority.key)];
  const certificate = await x509.X509CertificateGenerator.create({
    ...validity(now, NODE_LIFE),
    subject: [{ CN: [cluster.name] }],
    issuer: new x509.X509Certificate(authority.cert).subjectName,
    publicKey: keys.publicKey,
    signingKey: signer.privateKey,
    extensions: [
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
      new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth, x509.ExtendedKeyUsage.clientAuth]),
      new x509.SubjectAlternativeNameExtension([
        ...hostNames(cluster).map((value) => ({ type: 'dns' as const, value })),
        { type: 'ip', value: '127.0.0.1' },
      ]),
      await x509.AuthorityKeyIdentifierExtension.create(signer.publicKey),
    ],
  });
  return inPem(certificate, keys);
}

/** `localhost` is for `kubectl port-forward`. */
function hostNames(cluster: Name): string[] {
  const [http, nodes] = [partOf(cluster, 'http').name, partOf(cluster, 'nodes').name];
  const suffixes = ['', '.svc', '.svc.cluster.local'].map((suffix) => `.${cluster.namespace}${suffix}`);
  const inside = suffixes.flatMap((suffix) => [`${http}${suffix}`, `*.${nodes}${suffix}`]);
  return [http, ...inside, serverNameOf(cluster), 'localhost'];
}

function isSound({ cert, key }: KeyPair, authority: KeyPair, now: number): boolean {
  try {
    const certificate = new X509Certificate(cert);
    const signed = certificate.verify(new X509Certificate(authority.cert).publicKey);
    return signed && certificate.checkPrivateKey(createPrivateKey(key)) && isFresh(certificate, now);
  } catch {
    return false;
  }
}

function isFresh({ validFromDate, validToDate }: X509Certificate, now: number): boolean {
  const [from, to] = [validFromDate.getTime(), validToDate.getTime()];
  return now < from + (to - from) * RENEW_AFTER;
}

function validity(now: number, life: number): { notBefore: Date; notAfter: Date; signingAlgorithm: typeof ALGORITHM } {
  return { notBefore: new Date(now - HOUR), notAfter: new Date(now + life), signingAlgorithm: ALGORITHM };
}

function newKeys(): Promise<webcrypto.CryptoKeyPair> {
  return crypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
}

function importKeys(pem: string): webcrypto.CryptoKeyPair {
  return {
    privateKey: createPrivateKey(pem).toCryptoKey(ALGORITHM, true, ['sign']),
    publicKey: createPublicKey(pem).toCryptoKey(ALGORITHM, true, ['verify']),
  };
}

function inPem(certificate: x509.X509Certificate, { privateKey }: webcrypto.CryptoKeyPair): KeyPair {
  const key = String(KeyObject.from(privateKey).export({ type: 'pkcs8', format: 'pem' }));
  return { cert: `${certificate.toString('pem')}\n`, key };
}
