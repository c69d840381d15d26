import { illegalArgument } from '../../../base/errors.ts';
import type { FieldType } from '../../../mapping/field-type.ts';
import type { FetchContext } from '../../fetch/fetch-step.ts';
import type { Hit } from '../../fetch/hit.ts';
import { MAX_ANALYZED_OFFSET } from '../../settings.ts';
import type { FieldHighlight, OffsetSource } from '../request.ts';
import type { Targets } from '../targets.ts';
import type { Text } from '../text.ts';
import { AnalysedTokens, analyseValues } from './analysis-source.ts';
import { postingsFinder } from './postings-source.ts';
import { spotTokens } from './spotted-tokens.ts';
import { storedTokens } from './stored-tokens.ts';
import { type FieldTokens, NO_TOKENS } from './token-source.ts';
import { vectorTokens } from './vector-source.ts';

/** A shorter text is analysed sooner than its terms are found in the postings. */
const MIN_SPOTTED_LENGTH = 2048;

const hasPositions = ({ indexOptions }: FieldType): boolean =>
  indexOptions === 'positions' || indexOptions === 'offsets';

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
    case 'postings': {
      const find = postingsFinder(field.name, targets, guard);
      return { limit, tokensOf: (hit) => storedTokens(hit, field.name, find(hit)) };
    }
    case 'vectors':
      return { limit, tokensOf: (hit) => vectorTokens(hit, field.name, targets, guard) };
    default:
      return analysisSource(field, targets, options, context);
  }
}

function chooseSource(
  field: FieldType,
  targets: Targets,
  { experimental }: FieldHighlight,
  scope: string | undefined,
): OffsetSource {
  const has = { postings: field.indexOptions === 'offsets', vectors: field.termVector?.offsets, analyze: true };
  const named = experimental?.hitSource;
  if (named !== undefined && !has[named]) {
    const need = named === 'postings' ? '[index_options: offsets]' : 'a [term_vector] with offsets';
    throw illegalArgument(`cannot take hits from the [${named}] of the field [${field.name}], which lacks ${need}`);
  }
  // The tokens of a nested field are stored with its own documents, and not with the hit.
  if (field.nestedPath !== scope) return 'analyze';
  if (named !== undefined) return named;
  if (!has.postings && !has.vectors) return 'analyze';
  // Both share one offset table. A term is found sooner in the postings, and a pattern meets fewer terms in one vector.
  return has.vectors && (targets.patterns.length > 0 || !hasPositions(field)) ? 'vectors' : 'postings';
}

function analysisSource(
  field: FieldType,
  targets: Targets,
  { maxAnalyzedOffset, type }: FieldHighlight,
  { searcher, scope }: FetchContext,
): TokenSource {
  const { name, analyzers, positionGap } = field;
  // The plain highlighter needs every token anyway.
  const canSpot =
    analyzers?.index.keepsWords &&
    hasPositions(field) &&
    field.nestedPath === scope &&
    targets.patterns.length === 0 &&
    type !== 'plain';
  const find = canSpot ? postingsFinder(name, targets, searcher.guard) : undefined;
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
      const analyse = () => analyseValues(analyzers.index, values, positionGap, limit);
      // A document from before the field was added to the mapping is not in its postings.
      const found = find && length >= MIN_SPOTTED_LENGTH && length <= limit ? find(hit) : [];
      const locate = found.length > 0 && spotTokens(found, analyzers.index, values);
      return locate ? { found, locate, spans: analyse } : new AnalysedTokens(analyse(), targets, searcher.guard);
    },
  };
}
