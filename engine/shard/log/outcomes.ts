import { type JsonOutput, type Long, parseJson, stringifyJson } from '../../base/json.ts';
import type { WriteResult, WriteSuccess } from '../documents.ts';

/** So many consecutive logged operations with one result and version, or a result that logged nothing. */
type Outcome = [count: number, result: WriteSuccess['result'], version: Long] | WriteResult;

/** A request's results as JSON text; that of a bulk of new documents is `[[5000,"created",1]]`. Sources are left out. */
export function encodeOutcomes(results: readonly WriteResult[]): string {
  const outcomes: Outcome[] = [];
  for (const result of results) {
    const run = outcomes.at(-1);
    if (result.error) outcomes.push(result);
    else if (result.result === 'noop') outcomes.push({ ...result, source: undefined });
    else if (Array.isArray(run) && run[1] === result.result && run[2] === result.version) run[0]++;
    else outcomes.push([1, result.result, result.version]);
  }
  return stringifyJson(outcomes as JsonOutput);
}

export function decodeOutcomes(text: string, primaryTerm: number, firstSeqNo: number): WriteResult[] {
  let seqNo = firstSeqNo;
  return (parseJson(text) as unknown as Outcome[]).flatMap((outcome): WriteResult | WriteResult[] => {
    if (!Array.isArray(outcome)) return outcome;
    const [length, result, version] = outcome;
    return Array.from({ length }, () => ({ result, version, seqNo: seqNo++, primaryTerm }));
  });
}
