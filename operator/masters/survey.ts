import { Agent, request } from 'undici';
import type { Finding } from '../../engine/cluster/metadata/advice/finding.ts';
import { type Name, SECRETS, secretBytes } from '../kube/kinds.ts';
import type { Objects } from '../kube/objects.ts';
import { partOf, urlOf } from '../resources/names.ts';

export interface IndexFigures {
  readonly documents: number;
  readonly bytes: number;
}

/** What only the nodes know. */
export interface Survey {
  /** By index uuid. An index that no primary has reported on has none. */
  readonly indices: ReadonlyMap<string, IndexFigures>;
  readonly findings: readonly Finding[];
}

type IndexRow = Record<'uuid' | 'docs.count' | 'store.size', string | null>;

const INDICES = '/_cat/indices?format=json&bytes=b&expand_wildcards=all&h=uuid,docs.count,store.size';
const REQUEST_MILLIS = 15_000;

/** Asks the cluster through its Service, as any client would. */
export async function takeSurvey(objects: Objects, cluster: Name): Promise<Survey> {
  const admin = await objects.find(SECRETS, partOf(cluster, 'admin'));
  const credentials = Buffer.from(
    `${secretBytes(admin, 'username')}:${String(secretBytes(admin, 'password')).replace(/\r?\n$/, '')}`,
  );
  const dispatcher = new Agent({ connect: { ca: secretBytes(objects.get(SECRETS, partOf(cluster, 'ca')), 'ca.crt') } });
  const get = async <T>(path: string): Promise<T> => {
    const headers = { authorization: `Basic ${credentials.toString('base64')}` };
    const signal = AbortSignal.timeout(REQUEST_MILLIS);
    const { statusCode, body } = await request(urlOf(cluster) + path, { dispatcher, headers, signal });
    if (statusCode !== 200) throw new Error(`GET ${path} gave ${statusCode}: ${await body.text()}`);
    return (await body.json()) as T;
  };
  try {
    const rows = (await get<IndexRow[]>(INDICES)).filter((row) => row['docs.count'] !== null);
    const { findings } = await get<{ findings: Finding[] }>('/_sherd/advice');
    const figuresOf = (row: IndexRow): IndexFigures => ({
      documents: Number(row['docs.count']),
      bytes: Number(row['store.size']),
    });
    return { indices: new Map(rows.map((row) => [String(row.uuid), figuresOf(row)])), findings };
  } finally {
    await dispatcher.destroy();
  }
}
