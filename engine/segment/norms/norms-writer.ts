import { ColumnWriter } from '../columns/column-writer.ts';
import type { PageWriter } from '../file/page-writer.ts';
import type { NormsEntry } from '../footer.ts';
import { ABSENT } from './length-norm.ts';

/** A field that fewer than one document in this many has keeps its norms in a column. */
const SPARSE = 4;

/** Takes a norm for each document of the segment. */
export function writeNorms(out: PageWriter, norms: Uint8Array): NormsEntry | undefined {
  let docCount = 0;
  for (let doc = 0; doc < norms.length; doc++) if (norms[doc] !== ABSENT) docCount++;
  if (docCount === 0) return undefined;
  if (docCount * SPARSE >= norms.length) return { docCount, values: out.array(norms) };
  const column = new ColumnWriter(out, 'long', norms.length);
  for (let doc = 0; doc < norms.length; doc++) if (norms[doc] !== ABSENT) column.add(doc, norms[doc], 0);
  const values = column.finish();
  return values && { docCount, values };
}
