import { stringifyJson } from '../../base/json.ts';
import type { BulkResult } from '../../coordinator/documents/bulk.ts';
import type { WriteSuccess } from '../../shard/documents.ts';
import { type SourceOption, sourceJson } from './source-option.ts';

const STATUS_OF = { created: 201, updated: 200, deleted: 200, noop: 200, not_found: 404 };
const NO_COPIES = { total: 0, successful: 0, failed: 0 };

export function writeStatus({ result }: WriteSuccess): number {
  return STATUS_OF[result];
}

/** The members of a write's reply, without the braces. It is built as text, since a bulk has many thousands. */
export function writtenMembers(
  id: string,
  { index, written, copies, forcedRefresh }: Exclude<BulkResult, { error: object }>,
  source: SourceOption | undefined,
): string {
  const { version, result, seqNo, primaryTerm } = written;
  const { total, successful, failed } = result === 'noop' ? NO_COPIES : copies;
  const shown = source && sourceJson(written.source, source);
  const get = shown && { _seq_no: seqNo, _primary_term: primaryTerm, found: true, _source: shown };
  return (
    `"_index":${JSON.stringify(index)},"_id":${JSON.stringify(id)},"_version":${version},"result":"${result}",` +
    (forcedRefresh ? '"forced_refresh":true,' : '') +
    `"_shards":{"total":${total},"successful":${successful},"failed":${failed}}` +
    (seqNo < 0 ? '' : `,"_seq_no":${seqNo},"_primary_term":${primaryTerm}`) +
    (get ? `,"get":${stringifyJson(get)}` : '')
  );
}
