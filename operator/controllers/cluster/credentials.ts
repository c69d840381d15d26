import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { type Name, SECRETS, type Secret, secretBytes, secretData } from '../../kube/kinds.ts';
import type { Objects } from '../../kube/objects.ts';
import { freshAuthority, freshCertificate, type KeyPair } from '../../resources/certificates.ts';
import { labelsOf, type Part, partOf } from '../../resources/names.ts';
import { findOwn } from './ownership.ts';

/** Makes what is missing and renews what is due. The nodes read the new files by themselves. */
export async function ensureCredentials(objects: Objects, cluster: Name, now: number): Promise<void> {
  const read = (part: Part): Promise<Secret | undefined> => findOwn(objects, SECRETS, partOf(cluster, part), cluster);
  const write = async (part: Part, stored: Secret | undefined, values: Record<string, string>): Promise<void> => {
    const [name, data] = [partOf(cluster, part), secretData(values)];
    if (!stored) await objects.create(SECRETS, { metadata: { ...name, labels: labelsOf(cluster) }, data });
    else if (!isDeepStrictEqual({ ...stored.data, ...data }, stored.data))
      await objects.patch(SECRETS, name, { metadata: { resourceVersion: stored.metadata.resourceVersion }, data });
  };

  const [storedAuthority, storedCa, storedTls] = await Promise.all([read('authority'), read('ca'), read('tls')]);
  const authority = await freshAuthority(cluster, keyPairIn(storedAuthority), now);
  await write('authority', storedAuthority, { 'tls.crt': authority.cert, 'tls.key': authority.key });
  await write('ca', storedCa, { 'ca.crt': authority.cert });
  const { cert, key } = await freshCertificate(cluster, authority, keyPairIn(storedTls), now);
  await write('tls', storedTls, { 'tls.crt': cert, 'tls.key': key, 'ca.crt': authority.cert });

  // A user may have made this one, or changed it.
  if (!(await objects.find(SECRETS, partOf(cluster, 'admin'))))
    await write('admin', undefined, { username: 'admin', password: randomBytes(24).toString('hex') });
}

function keyPairIn(secret: Secret | undefined): KeyPair | undefined {
  return secret && { cert: String(secretBytes(secret, 'tls.crt')), key: String(secretBytes(secret, 'tls.key')) };
}
