import { illegalArgument, toErrorRecord } from '../../base/errors.ts';
import { expandDateMath } from '../../cluster/metadata/date-math-name.ts';
import { pipelineNamed } from '../../cluster/metadata/pipelines.ts';
import { defaultPipeline, finalPipeline, NO_PIPELINE } from '../../cluster/metadata/serving-settings.ts';
import { applySettingChanges } from '../../cluster/metadata/settings-json.ts';
import { resolveWrite } from '../../cluster/metadata/targets.ts';
import { templateLayers } from '../../cluster/metadata/templates.ts';
import type { ClusterState } from '../../cluster/state.ts';
import { IngestDocument, type Metadata } from '../../ingest/document.ts';
import type { IndexItem, UpdateItem, WriteItem } from '../../shard/documents.ts';
import { type BulkItem, type BulkOptions, type BulkResult, bulk } from '../documents/bulk.ts';
import { VERSION_TYPES, validated, versionTypeOf } from '../documents/write-validation.ts';
import { mapInTurns } from '../in-turns.ts';
import type { RoutingContext } from '../node-context.ts';

interface IndexPipelines {
  readonly byDefault: string;
  readonly final: string;
}

/** What Elasticsearch answers for a document that was dropped. */
const DROPPED = {
  written: { result: 'noop', version: -3, seqNo: -2, primaryTerm: 0 },
  copies: { total: 0, successful: 0, failed: 0 },
  forcedRefresh: false,
} as const;

/**
 * `bulk`, for documents that come from outside: each first goes through its pipelines, once. An API key is checked
 * against the name that the request gave, before any pipeline runs, and by `bulk` against what the pipelines made of it.
 */
export function ingest(
  node: RoutingContext,
  items: readonly BulkItem[],
  options: BulkOptions = {},
): Promise<BulkResult[]> {
  const ingestion = new Ingestion(node);
  return ingestion.concerns(items) ? ingestAndWrite(node, ingestion, items, options) : bulk(node, items, options);
}

async function ingestAndWrite(
  node: RoutingContext,
  ingestion: Ingestion,
  items: readonly BulkItem[],
  options: BulkOptions,
): Promise<BulkResult[]> {
  const outcomes = await mapInTurns(node.clock, items, (item): BulkItem | BulkResult => {
    try {
      return ingestion.process(item) ?? { index: item.target, ...DROPPED };
    } catch (error) {
      return { index: item.target, error: toErrorRecord(error) };
    }
  });
  const results = await bulk(
    node,
    outcomes.filter((outcome) => 'write' in outcome),
    options,
  );
  let next = 0;
  return outcomes.map((outcome, slot) => {
    if (!('write' in outcome)) return outcome;
    const { id } = outcome.write;
    return id === items[slot].write.id ? results[next++] : { ...results[next++], id };
  });
}

/** The pipelines of one request, as one state has them. */
class Ingestion {
  readonly #node: RoutingContext;
  readonly #state: ClusterState;
  readonly #byName = new Map<string, IndexPipelines>();

  constructor(node: RoutingContext) {
    this.#node = node;
    this.#state = node.cluster.state;
  }

  /** All that a request without pipelines pays: a look at each name, and two comparisons an item. */
  concerns(items: readonly BulkItem[]): boolean {
    let cleared: string | undefined;
    try {
      for (const { target, pipeline } of items) {
        if (pipeline !== undefined) return true;
        if (target === cleared) continue;
        const { byDefault, final } = this.#pipelinesOf(target);
        if (byDefault !== NO_PIPELINE || final !== NO_PIPELINE) return true;
        cleared = target;
      }
      return false;
    } catch {
      // That name's items will fail one by one.
      return true;
    }
  }

  /** Nothing if the document is dropped. */
  process(item: BulkItem): BulkItem | undefined {
    const { target, write } = item;
    const source = sourceOf(write);
    if (!source || write.action === 'delete') return item;
    const pipelines = this.#pipelinesOf(target);
    const first = item.pipeline ?? pipelines.byDefault;
    if (first === NO_PIPELINE && pipelines.final === NO_PIPELINE) return item;

    const id = write.action !== 'update' && write.generatedId ? undefined : write.id;
    const { routing, version, versionType } = write;
    const document = new IngestDocument(
      source,
      { index: target, id, routing, version, versionType },
      this.#node.clock.now(),
    );
    if (first !== NO_PIPELINE) pipelineNamed(this.#state, first).run(document);
    if (document.dropped) return undefined;
    const { index } = document.metadata();
    const { final } = this.#pipelinesOf(index);
    if (final !== NO_PIPELINE) pipelineNamed(this.#state, final).run(document);
    if (document.dropped) return undefined;
    const metadata = document.metadata();
    if (metadata.index !== index) {
      throw illegalArgument(
        `final pipeline [${final}] can't change the target index (from [${index}] to [${metadata.index}])`,
      );
    }
    const processed = Buffer.from(document.source());
    if (write.action !== 'update')
      return { ...item, target: index, write: this.#rewritten(write, metadata, processed) };
    if (index === target && metadata.id === id && metadata.routing === routing)
      return { ...item, write: withUpsert(write, processed) };
    throw illegalArgument('a pipeline cannot change the [_index], [_id] or [_routing] of an upsert');
  }

  #rewritten(
    write: IndexItem,
    { id, routing, version, versionType: typeName }: Metadata,
    source: Uint8Array,
  ): IndexItem {
    const known = VERSION_TYPES.find((name) => name === typeName);
    if (typeName !== undefined && !known)
      throw illegalArgument(`[_version_type] must be one of [${VERSION_TYPES.join(', ')}]`);
    const named = { id: id ?? (write.generatedId ? write.id : this.#node.newId()), generatedId: id === undefined };
    return validated({ ...write, ...named, routing, version, versionType: versionTypeOf(known), source });
  }

  /** Those of the index that a name leads to, or that the templates would give it. */
  #pipelinesOf(name: string): IndexPipelines {
    return this.#byName.getOrInsertComputed(name, () => {
      const now = this.#node.clock.now();
      const settings =
        resolveWrite(this.#state, name, undefined, now)?.index.settings ??
        templateLayers(this.#state, expandDateMath(name, now), false)
          .map((layer) => layer.settings)
          .reduce(applySettingChanges, {});
      return { byDefault: defaultPipeline.get(settings), final: finalPipeline.get(settings) };
    });
  }
}

/** Of an update, pipelines see only the document that it would create. */
function sourceOf(write: WriteItem): Uint8Array | undefined {
  if (write.action === 'update') return write.docAsUpsert ? write.doc : write.upsert;
  return write.action === 'delete' ? undefined : write.source;
}

function withUpsert(write: UpdateItem, source: Uint8Array): UpdateItem {
  return write.docAsUpsert ? { ...write, doc: source } : { ...write, upsert: source };
}
