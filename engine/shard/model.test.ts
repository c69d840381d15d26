import fc from 'fast-check';
import { expect, test } from 'vitest';
import { filesOf } from './manifest.ts';
import { bytes, DIRECTORY, index, parsed, remove, TestNode, update } from './testing/test-node.ts';

const IDS = ['a', 'b', 'c', 'd', 'é', '__proto__', 'g', 'h'];
const mapping = {
  properties: {
    n: { type: 'long' },
    m: { type: 'long' },
    parts: { type: 'nested', properties: { n: { type: 'long' } } },
  },
};
const settings = {
  'index.merge.policy.segments_per_tier': '2',
  'index.gc_deletes': '1d',
  'index.refresh_interval': '40ms',
};

const id = fc.constantFrom(...IDS);
const n = fc.integer({ min: 0, max: 3 });
const source = fc.oneof(
  fc.record({ n }),
  fc.record({ n, parts: fc.array(fc.record({ n }), { maxLength: 3 }) }),
  fc.constant({ n: 'bad' }),
);
const item = fc.oneof(
  fc.record({ kind: fc.constantFrom('index', 'index', 'create', 'swap', 'stale swap'), id, source }),
  fc.record({ kind: fc.constant('external'), id, source, version: fc.integer({ min: 1, max: 20 }) }),
  fc.record({ kind: fc.constantFrom('update', 'upsert'), id, source: fc.record({ m: n }) }),
  fc.record({ kind: fc.constant('delete'), id }),
);
const batches = fc.array(fc.array(item, { minLength: 1, maxLength: 5 }), { minLength: 1, maxLength: 3 });
const step = fc.record({
  batches,
  meanwhile: fc.constantFrom(
    'nothing',
    'refresh',
    'refresh',
    'flush',
    'force merge',
    'worker death',
    'crash',
    'full disk',
  ),
  after: fc.integer({ min: 0, max: 30 }),
});

/** What a shard should answer, one item at a time. */
class Model {
  documents = new Map();
  seqNo = -1;

  /** Returns the item to send, and its result. */
  apply({ kind, id, source, version: external }, primaryTerm) {
    const last = this.documents.get(id);
    const live = last?.source && last;
    const write = (source, version = (last?.version ?? 0) + 1) => {
      const revision = { version, seqNo: ++this.seqNo, primaryTerm };
      this.documents.set(id, { ...revision, source });
      return { ...revision, result: source ? (live ? 'updated' : 'created') : live ? 'deleted' : 'not_found' };
    };
    const store = (allowed, version) => {
      if (source.n === 'bad') return 'document_parsing_exception';
      return allowed ? write(source, version) : 'version_conflict_engine_exception';
    };
    const merge = () => {
      if (!live) return kind === 'upsert' ? write(source) : 'document_missing_exception';
      const { source: old, ...revision } = live;
      return old.m === source.m ? { ...revision, result: 'noop' } : write({ ...old, ...source });
    };
    const seen = { ifSeqNo: last?.seqNo ?? 0, ifPrimaryTerm: last?.primaryTerm ?? 1 };
    return {
      index: () => [index(id, source), store(true)],
      create: () => [{ action: 'create', id, source: bytes(source) }, store(!live)],
      swap: () => [index(id, source, seen), store(live)],
      'stale swap': () => [index(id, source, { ...seen, ifSeqNo: seen.ifSeqNo + 1 }), store(false)],
      external: () => [
        index(id, source, { version: external, versionType: 'external' }),
        store(external > (last?.version ?? 0), external),
      ],
      update: () => [update(id, source), merge()],
      upsert: () => [update(id, source, { docAsUpsert: true }), merge()],
      delete: () => [remove(id), write(undefined)],
    }[kind]();
  }

  contents() {
    return IDS.map((id) => this.documents.get(id)).map((document) => (document?.source ? document : undefined));
  }

  get docCount() {
    return this.contents().reduce((sum, one) => sum + (one ? 1 + (one.source.parts?.length ?? 0) : 0), 0);
  }
}

const summarize = (results) => results.map((result) => result.error?.type ?? result);
const contents = (results) =>
  results.map(({ found, version, seqNo, primaryTerm, source }) =>
    found ? { version, seqNo, primaryTerm, source: parsed(source) } : undefined,
  );
const ALL = IDS.map((id) => ({ id }));

function writeAmid(node, model, { batches, meanwhile }, name) {
  const isOrderly = !['worker death', 'crash', 'full disk'].includes(meanwhile);
  const requests = (isOrderly ? batches : [batches.flat()]).map((batch, at) => {
    const planned = batch.map((one) => model.apply(one, node.term));
    const items = planned.map(([item]) => item);
    const answer = node.send(items, `${name}-${at}`);
    answer.catch(() => {});
    return { answer, items, expected: planned.map(([, result]) => result) };
  });
  const background = {
    refresh: () => node.primary.refresh(),
    'force merge': () => node.primary.forceMerge({ maxSegments: 1 }),
  };
  const work = meanwhile === 'nothing' ? undefined : (background[meanwhile]?.() ?? node.primary.flush());
  work?.catch(() => {});
  return { requests, work };
}

test('a shard agrees with a plain map through racing writes, refreshes, merges, dying workers and crashes', async () => {
  const property = fc.asyncProperty(fc.nat(), fc.array(step, { minLength: 5, maxLength: 20 }), async (seed, steps) => {
    const node = await TestNode.withPrimary({ seed, mapping, settings });
    let model = new Model();
    for (const [at, step] of steps.entries()) {
      const before = Object.assign(new Model(), { documents: new Map(model.documents), seqNo: model.seqNo });
      const { requests, work } = writeAmid(node, model, step, at);
      if (step.meanwhile === 'crash' || step.meanwhile === 'full disk') {
        const [{ answer, items, expected }] = requests;
        let isAcknowledged = false;
        answer.then(
          () => {
            isAcknowledged = true;
          },
          () => {},
        );
        await node.clock.advance(step.after);
        if (step.meanwhile === 'full disk') {
          node.disk.fails = () => node.random.chance(0.3);
          await node.clock.advance(100);
        }
        const mustSurvive = isAcknowledged;
        await node.restart();
        if (mustSurvive || node.copy.lastSeqNo > before.seqNo) {
          expect(node.copy.lastSeqNo).toBe(model.seqNo);
          if (model.seqNo > before.seqNo)
            expect(summarize(await node.run(node.send(items, `${at}-0`)))).toEqual(expected);
        } else model = before;
      } else {
        await node.clock.advance(step.after);
        if (step.meanwhile === 'worker death') node.killWorkers();
        for (const { answer, expected } of requests) expect(summarize(await node.run(answer))).toEqual(expected);
        if (work && step.meanwhile !== 'force merge') {
          await node.run(work);
          expect(contents(await node.run(node.copy.getVisible(ALL)))).toEqual(model.contents());
          expect(node.copy.stats().docs.count).toBe(model.docCount);
        }
      }
      expect(contents((await node.run(node.primary.get(ALL))).results)).toEqual(model.contents());
      expect(node.failures).toEqual([]);
    }

    await node.clock.advance(600_000);
    expect(node.copy.stats().docs.count).toBe(model.docCount);
    const kept = filesOf(node.copy.manifest).map(({ name }) => name);
    expect(node.disk.list(DIRECTORY)).toEqual([...kept, 'commit'].sort());
    await node.run(node.copy.close());
    await node.clock.advance(100);
    expect(node.disk.openFiles).toBe(0);
  });
  await fc.assert(property, { numRuns: Number(process.env.RUNS ?? 60), endOnFailure: true });
});
