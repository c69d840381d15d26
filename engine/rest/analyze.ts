import { AnalysisRun } from '../analysis/analysis-run.ts';
import { Analyzer } from '../analysis/analyzer.ts';
import { IndexAnalyzers, type Recipe } from '../analysis/index-analyzers.ts';
import { maxTokenCount } from '../analysis/settings.ts';
import type { Token } from '../analysis/token.ts';
import { illegalArgument, validationFailed } from '../base/errors.ts';
import type { JsonObject } from '../base/json.ts';
import { ObjectReader } from '../base/object-reader.ts';
import { mappingOf } from '../cluster/metadata/index-mapping.ts';
import { resolveIndices, selectIndices } from '../cluster/metadata/resolve.ts';
import type { NodeContext } from '../coordinator/node-context.ts';
import type { Mapping } from '../mapping/mapping.ts';
import { type Route, route } from './route.ts';

interface AnalyzeRequest extends Recipe {
  readonly texts: readonly string[];
  readonly analyzer: string | undefined;
  readonly normalizer: string | undefined;
  readonly field: string | undefined;
  readonly explain: boolean;
  /** Which further attributes `explain` shows; all, if none is named. */
  readonly attributes: readonly string[];
}

/** Tokens are counted only once they are made, so the text is bounded too: this much for each token allowed. */
const CHARACTERS_PER_TOKEN = 100;
const MIN_TEXT_LIMIT = 1_000_000;

const GLOBAL_ANALYZERS = new IndexAnalyzers({});

export const analyzeRoutes: readonly Route[] = [
  route(['GET', 'POST'], ['/_analyze', '/{index}/_analyze'], (request) => {
    const name = request.string('index');
    const analysis = parseRequest(request.requiredJson());
    return (node) => analyze(analysis, name === undefined ? undefined : mappingNamed(node, name));
  }),
];

function mappingNamed({ cluster, clock }: NodeContext, name: string): Mapping {
  const indices = resolveIndices(cluster.state, selectIndices([name], { allowNoIndices: false }), clock.now());
  if (indices.length !== 1)
    throw illegalArgument(`[${name}] must name one index to analyze with, but names ${indices.length}`);
  return mappingOf(indices[0]);
}

function parseRequest(body: JsonObject): AnalyzeRequest {
  const reader = new ObjectReader(body, 'analyze_request', 'x_content_parse_exception');
  const request = {
    texts: reader.strings('text') ?? [],
    analyzer: reader.string('analyzer'),
    normalizer: reader.string('normalizer'),
    field: reader.string('field'),
    charFilters: reader.list('char_filter') ?? [],
    tokenizer: reader.value('tokenizer') ?? undefined,
    filters: reader.list('filter') ?? [],
    explain: reader.boolean('explain') ?? false,
    attributes: reader.strings('attributes') ?? [],
  };
  reader.finish();
  if (request.texts.length === 0) throw validationFailed('text is missing');
  if (request.normalizer !== undefined && (request.analyzer ?? request.tokenizer) !== undefined) {
    throw validationFailed('tokenizer/analyze should be null if normalizer is specified');
  }
  const named = (['analyzer', 'normalizer', 'field'] as const).find((key) => request[key] !== undefined);
  if (named && hasComponents(request)) {
    throw validationFailed(
      `cannot define extra components on a ${named === 'field' ? 'field-specific analyzer' : `named ${named}`}`,
    );
  }
  return request;
}

function hasComponents({ tokenizer, filters, charFilters }: Recipe): boolean {
  return tokenizer !== undefined || filters.length + charFilters.length > 0;
}

function chooseAnalyzer(request: AnalyzeRequest, mapping: Mapping | undefined): Analyzer {
  const analyzers = mapping?.analyzers ?? GLOBAL_ANALYZERS;
  if (hasComponents(request)) return new Analyzer('custom', analyzers.assemble(request));
  if (request.analyzer !== undefined) {
    const analyzer = analyzers.get(request.analyzer);
    if (!analyzer) throw illegalArgument(`failed to find ${mapping ? '' : 'global '}analyzer [${request.analyzer}]`);
    return analyzer;
  }
  if (request.normalizer !== undefined) {
    if (!mapping) throw validationFailed('index is required if normalizer is specified');
    const normalizer = analyzers.normalizer(request.normalizer);
    if (!normalizer) throw illegalArgument(`failed to find normalizer under [${request.normalizer}]`);
    return normalizer;
  }
  if (request.field === undefined) return analyzers.default;
  if (!mapping) throw illegalArgument('analysis based on a specific field requires an index');
  const field = mapping.field(request.field);
  if (!field) return analyzers.default;
  if (field.analyzers)
    return new Analyzer(field.analyzers.index.name, { ...field.analyzers.index, positionGap: field.positionGap });
  throw illegalArgument(
    `Can't process field [${field.name}], Analysis requests are only supported on tokenized fields`,
  );
}

function analyze(request: AnalyzeRequest, mapping: Mapping | undefined): JsonObject {
  const analyzer = chooseAnalyzer(request, mapping);
  const limit = maxTokenCount.get(mapping?.settings ?? {});
  const advice = `This limit can be set by changing the [${maxTokenCount.key}] index level setting.`;
  const textLimit = Math.max(MIN_TEXT_LIMIT, limit * CHARACTERS_PER_TOKEN);
  const length = request.texts.reduce((sum, text) => sum + text.length + 1, 0);
  if (length > textLimit) {
    throw illegalArgument(`The text given to _analyze is longer than the allowed maximum of [${textLimit}]. ${advice}`);
  }

  // As a field with several values would have them. Without an index, a named analyzer leaves no gap.
  const gap = mapping || hasComponents(request) ? analyzer.positionGap : 0;
  const stages: JsonObject[][] = [analyzer.tokenizer, ...analyzer.filters].map(() => []);
  const positions = stages.map(() => 0);
  const filteredTexts: (readonly string[])[] = [];
  // This runs on the main thread, and so gets fewer steps than indexing would.
  const run = new AnalysisRun(length / 10, textLimit / 2);
  let offset = 0;
  for (const text of request.texts) {
    const trace = analyzer.trace(text, run);
    filteredTexts.push(trace.texts);
    for (const [stage, tokens] of trace.stages.entries()) {
      if (!request.explain && stage < stages.length - 1) continue;
      if (stages[stage].length + tokens.length > limit) {
        throw illegalArgument(
          `The number of tokens produced by calling _analyze has exceeded the allowed maximum of [${limit}]. ${advice}`,
        );
      }
      for (const token of tokens) stages[stage].push(tokenJson(token, positions[stage], offset, request));
      positions[stage] += trace.positionCounts[stage] + gap;
    }
    offset += text.length + 1;
  }

  const tokens = stages[stages.length - 1];
  if (!request.explain) return { tokens };
  if (!hasComponents(request) && request.normalizer === undefined && !mapping?.analyzers.defines(analyzer.name)) {
    return { detail: { custom_analyzer: false, analyzer: { name: analyzer.name, tokens } } };
  }
  return {
    detail: {
      custom_analyzer: true,
      charfilters: analyzer.charFilters.map(({ name }, step) => ({
        name,
        filtered_text: filteredTexts.map((texts) => texts[step]),
      })),
      tokenizer: { name: analyzer.tokenizer.name, tokens: stages[0] },
      tokenfilters: analyzer.filters.map(({ name }, step) => ({ name, tokens: stages[step + 1] })),
    },
  };
}

function tokenJson(
  token: Token,
  position: number,
  offset: number,
  { explain, attributes }: AnalyzeRequest,
): JsonObject {
  const { term, type, positionLength = 1, keyword } = token;
  const json = {
    token: term,
    start_offset: offset + token.start,
    end_offset: offset + token.end,
    type,
    position: position + token.position,
    positionLength: positionLength > 1 ? positionLength : undefined,
  };
  if (!explain) return json;
  const bytes = `[${Array.from(Buffer.from(term), (byte) => byte.toString(16)).join(' ')}]`;
  const further = Object.entries({ bytes, keyword, positionLength, termFrequency: 1 });
  const wanted = attributes.map((name) => name.toLowerCase());
  return {
    ...json,
    ...Object.fromEntries(further.filter(([name]) => wanted.length === 0 || wanted.includes(name.toLowerCase()))),
  };
}
