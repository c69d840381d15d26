import {
  isJsonObject,
  type JsonObject,
  type JsonOutput,
  type JsonValue,
  parseJson,
  stringifyJson,
} from '../../base/json.ts';
import { splitList } from '../../base/setting.ts';
import { resolveIndices, selectIndices } from '../../cluster/metadata/resolve.ts';
import type { IndexMetadata } from '../../cluster/state.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import type { RequestParts } from '../rest-request.ts';
import type { Method } from '../route.ts';

/** Notes that an old form was rewritten, and what to write instead. */
export type Warn = (old: string, replacement: string) => void;

/** A request while it is being brought up to date. */
export class OldRequest {
  readonly node: NodeContext;
  readonly query: Map<string, string>;
  readonly warnings = new Set<string>();
  method: Method;
  /** Of the path, decoded. */
  segments: string[];
  body: Buffer;
  /** The type that the path named, until it was dropped. */
  type: string | undefined;

  constructor({ method, path, query, body }: RequestParts, node: NodeContext) {
    this.node = node;
    this.method = method;
    this.segments = path
      .split('/')
      .filter((segment) => segment !== '')
      .map(decodeURIComponent);
    this.query = new Map(query);
    this.body = body;
  }

  readonly warn: Warn = (old, replacement) => {
    this.warnings.add(`${old} is an old form; ${replacement}`);
  };

  /** What the path begins with, unless that is an API's name. */
  get index(): string | undefined {
    const [first] = this.segments;
    return first === '_all' || !first?.startsWith('_') ? first : undefined;
  }

  /** Such as `_search`. A path that is only an index has none. */
  get endpoint(): string | undefined {
    return this.segments[this.index === undefined ? 0 : 1];
  }

  /** Those that exist of the indices that the expression names. */
  indices(expression = this.index): IndexMetadata[] {
    const selection = selectIndices(splitList(expression ?? ''), { ignoreUnavailable: true, forbidClosed: false });
    return resolveIndices(this.node.cluster.state, selection, this.node.clock.now());
  }

  /** The body keeps its bytes unless `rewrite` warns of something. One that is no object is left for its route to refuse. */
  rewriteBody(rewrite: (body: JsonObject, warn: Warn) => JsonOutput): void {
    this.body = this.rewritten(this.body, rewrite);
  }

  rewritten(bytes: Buffer, rewrite: (body: JsonObject, warn: Warn) => JsonOutput): Buffer {
    const json = parseIfJson(bytes);
    if (!isJsonObject(json)) return bytes;
    let changed = false;
    const output = rewrite(json, (old, replacement) => {
      changed = true;
      this.warn(old, replacement);
    });
    return changed ? Buffer.from(stringifyJson(output)) : bytes;
  }
}

function parseIfJson(bytes: Buffer): JsonValue | undefined {
  try {
    return parseJson(bytes);
  } catch {
    return undefined;
  }
}
