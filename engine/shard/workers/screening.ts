import { toErrorRecord } from '../../base/errors.ts';
import { matchDocuments } from '../../search/match-documents.ts';
import type { ShardSearchRequest } from '../../search/request.ts';
import type { SearchRuntime, ShardView } from '../../search/shard-view.ts';
import type { WriteItem } from '../documents.ts';
import { nameOf } from './lookup.ts';
import { type KnownDocument, type Resolution, resolveUpdate } from './updates.ts';

/** What an id holds now, and what someone means to do to it; with no `write`, to read it. */
export interface Candidate {
  readonly id: string;
  readonly live?: KnownDocument;
  readonly write?: WriteItem;
}

/** Either the document that is there or the one that would be written lies outside the filter; or neither does. */
export type Verdict =
  { readonly outside: 'stored' | 'written' } | { readonly outside?: undefined; readonly resolution?: Resolution };

/**
 * Tests each candidate, before and after its write, against the request's alias filter. An update comes back as the plain
 * write that was tested, since its script might give something else if it ran again.
 */
export function screen(
  view: ShardView,
  request: ShardSearchRequest,
  candidates: readonly Candidate[],
  runtime: SearchRuntime,
): Verdict[] {
  const test = (versions: readonly (Pick<KnownDocument, 'routing' | 'source'> | undefined)[]) => {
    const documents = versions.flatMap((version, at) =>
      version?.source ? { id: candidates[at].id, routing: version.routing, source: version.source } : [],
    );
    const matches = matchDocuments(view, request, documents, runtime).values();
    return versions.map((version) => (version?.source ? matches.next().value : version === undefined));
  };
  const circumstances = { name: nameOf(view), mapping: view.mapping, now: request.now };
  const before = test(candidates.map(({ live }) => live));
  const resolutions = candidates.map(({ live, write }, at) => {
    if (before[at] !== true) return undefined;
    return write?.action === 'update' ? resolveUpdate(write, live, circumstances) : write;
  });
  const after = test(resolutions.map((resolution) => (resolution && 'source' in resolution ? resolution : undefined)));
  return resolutions.map((resolution, at): Verdict => {
    const outcome = after[at];
    if (before[at] !== true) return { outside: 'stored' };
    if (typeof outcome !== 'object') return outcome ? { resolution } : { outside: 'written' };
    return { resolution: { action: 'answer', result: { error: toErrorRecord(outcome.rejection) } } };
  });
}
