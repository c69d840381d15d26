import 'reflect-metadata';
import { KeyObject } from 'node:crypto';
import { BasicConstraintsExtension, X509CertificateGenerator } from '@peculiar/x509';

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };

const newKeys = () => crypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);

/** A certificate, its key and the new authority that signed it, as PEM. */
export async function newCredentials(name: string) {
  const [authorityKeys, keys] = await Promise.all([newKeys(), newKeys()]);
  const shared = { signingAlgorithm: ALGORITHM, notBefore: new Date(Date.now() - 60_000) };
  const authority = await X509CertificateGenerator.createSelfSigned({
    ...shared,
    name: `CN=${name} authority`,
    keys: authorityKeys,
    extensions: [new BasicConstraintsExtension(true, 0, true)],
  });
  const certificate = await X509CertificateGenerator.create({
    ...shared,
    subject: `CN=${name}`,
    issuer: authority.subject,
    publicKey: keys.publicKey,
    signingKey: authorityKeys.privateKey,
  });
  const key = String(KeyObject.from(keys.privateKey).export({ type: 'pkcs8', format: 'pem' }));
  return { cert: certificate.toString('pem'), key, ca: authority.toString('pem') };
}
