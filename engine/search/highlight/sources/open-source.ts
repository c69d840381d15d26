import { illegalArgument } from '../../../base/errors.ts';
import type { FieldType } from '../../../mapping/field-type.ts';
import type { FetchContext } from '../../fetch/fetch-step.ts';
import type { Hit } from '../../fetch/hit.ts';
import { MAX_ANALYZED_OFFSET } from '../../settings.ts';
import type { FieldHighlight, OffsetSource } from '../request.ts';
import type { Targets } from '../targets.ts';
import type { Text } from '../text.ts';
import { AnalysedTokens, analyseValues } from './analysis-source.ts';
import { postingsSource } from './postings-source.ts';
import { type FieldTokens, NO_TOKENS } from './token-source.ts';
import { vectorTokens } from './vector-source.ts';

export interface TokenSource {
  /** No token that starts after this offset is seen. */
  readonly limit: number;
  /** `values` is called only where the text has to be analysed. */
  tokensOf(hit: Hit, values: () => readonly Text[]): FieldTokens;
}

export function openSource(
  field: FieldType,
  targets: Targets,
  options: FieldHighlight,
  context: FetchContext,
): TokenSource {
  const { guard } = context.searcher;
  const limit = Number.POSITIVE_INFINITY;
  switch (chooseSource(field, targets, options, context.scope)) {
    case 'postings':
      return { limit, tokensOf: postingsSource(field.name, targets, guard) };
    case 'vectors':
      return { limit, tokensOf: (hit) => vectorTokens(hit, field.name, targets, guard) };
    default:
      return analysisSource(field, targets, options, context);
  }
}

function chooseSource(
  field: FieldType,
  targets: Targets,
  { type, experimental }: FieldHighlight,
  scope: string | undefined,
): OffsetSource {
  const has = { postings: field.indexOptions === 'offsets', vectors: field.termVector?.offsets, analyze: true };
  const named = type === 'fvh' ? 'vectors' : experimental?.hitSource;
  if (named !== undefined && !has[named]) {
    const need = named === 'postings' ? '[index_options: offsets]' : 'a [term_vector] with offsets';
    throw illegalArgument(`cannot take hits from the [${named}] of the field [${field.name}], which lacks ${need}`);
  }
  // The tokens of a nested field are stored with its own documents, and not with the hit.
  if (field.nestedPath !== scope) return 'analyze';
  if (named !== undefined) return named;
  // A pattern meets far fewer terms in one vector than in the dictionary.
  if (has.vectors && (!has.postings || targets.patterns.length > 0)) return 'vectors';
  return has.postings ? 'postings' : 'analyze';
}

function analysisSource(
  { name, analyzers, positionGap }: FieldType,
  targets: Targets,
  { maxAnalyzedOffset }: FieldHighlight,
  { searcher }: FetchContext,
): TokenSource {
  const allowed = MAX_ANALYZED_OFFSET.get(searcher.settings);
  const limit = maxAnalyzedOffset === -1 ? allowed : (maxAnalyzedOffset ?? Number.POSITIVE_INFINITY);
  return {
    limit,
    tokensOf(hit, readValues) {
      if (!analyzers) return NO_TOKENS;
      const values = readValues();
      const length = values.reduce((sum, text) => sum + text.length + 1, -1);
      if (Math.min(length, limit) > allowed) {
        throw illegalArgument(
          `The length [${length}] of field [${name}] in doc[${hit.stored().id}]/index[${searcher.shard.index}] exceeds the [${MAX_ANALYZED_OFFSET.key}] limit [${allowed}]. To avoid this error, set the query parameter [max_analyzed_offset] to a value less than index setting [${allowed}] and this will tolerate long field values by truncating them.`,
        );
      }
      return new AnalysedTokens(analyseValues(analyzers.index, values, positionGap, limit), targets, searcher.guard);
    },
  };
}
