import { sleep } from '../base/clock.ts';
import { corruptFile } from '../base/record-file.ts';
import type { RestoreSource } from '../cluster/snapshots/entries.ts';
import { repositoryNamed } from '../cluster/snapshots/repositories.ts';
import { decode, SHARD_RECORD } from '../repository/records.ts';
import type { Repository } from '../repository/repository.ts';
import { historyOf } from '../shard/log/history.ts';
import { type FileInfo, filesOf } from '../shard/manifest.ts';
import type { Heir } from './inheritance.ts';
import { copyNotHere } from './refusals.ts';

const FETCH_BYTES = 4 * 2 ** 20;

/** Fills a new, empty primary from a snapshot. Each file is checked against its checksum as it arrives. */
export async function restoreShard(heir: Heir, source: RestoreSource): Promise<void> {
  const { node, shardId, term, copy, progress } = heir;
  const key = source.records[shardId.shard];
  if (key === null) return;
  const repository = await node.repositories.open(repositoryNamed(node.cluster.state, source.repository));
  await node.repositories.downloads.run(async () => {
    progress.enter('index');
    const bytes = await repository.readBytes(key);
    const { seqNo, terms, segments, keys } = decode(SHARD_RECORD, bytes, key);
    const files = filesOf({ segments });
    const fetched = [{ name: 'manifest', size: bytes.length, checksum: 0 }, ...files];
    progress.needs(
      fetched,
      fetched.map((file) => ({ file })),
    );
    progress.received('manifest', bytes.length, 0);
    for (const file of files) await fetchFile(heir, repository, file, keys.get(file.name) ?? file.name);
    await copy.restore({ manifest: { term, generation: 0, seqNo, segments }, history: historyOf(terms) });
  });
}

async function fetchFile(heir: Heir, repository: Repository, file: FileInfo, key: string): Promise<void> {
  const { node, copy, progress } = heir;
  const throttles = [node.throttle, node.repositories.throttle(repository, 'restore')];
  for (let offset = 0; offset < file.size; ) {
    if (heir.isClosed()) throw copyNotHere(heir.shardId);
    const length = Math.min(FETCH_BYTES, file.size - offset, ...throttles.map((throttle) => throttle.bytesASecond));
    const bytes = await repository.readBytes(key, { offset, length });
    if (bytes.length !== length) throw corruptFile(key, `it does not have the [${file.size}] bytes that were stored`);
    offset = copy.receiveFile(file, offset, bytes);
    const pause = Math.max(...throttles.map((throttle) => throttle.spend(length)));
    progress.received(file.name, offset, pause);
    await sleep(node.clock, pause);
  }
}
