import type { Long } from '../../base/json.ts';
import type { FieldType } from '../../mapping/field-type.ts';
import { decodeGeoPoint } from '../../mapping/geo-point.ts';
import type { ScriptDocument, ScriptField } from '../../script/script-document.ts';
import type { QueryContext } from '../query-context.ts';
import type { SegmentView } from '../shard-view.ts';
import { openValues } from './doc-values.ts';

/** A document of one segment, as scripts and score functions read it. Set `doc` before each use. */
export class SegmentDocument implements ScriptDocument {
  doc = 0;
  readonly #context: QueryContext;
  readonly #segment: SegmentView;
  readonly #fields = new Map<string, ScriptField | undefined>();

  constructor(context: QueryContext, segment: SegmentView) {
    this.#context = context;
    this.#segment = segment;
  }

  field(name: string): ScriptField | undefined {
    return this.#fields.get(name) ?? this.#remember(name);
  }

  source(): Uint8Array | undefined {
    const { reader } = this.#segment;
    return reader.document(reader.rootOf(this.doc)).source;
  }

  poll(): void {
    this.#context.guard.poll();
  }

  #remember(name: string): ScriptField | undefined {
    const type = this.#context.mapping.field(name);
    const field = type && this.#open(type);
    this.#fields.set(name, field);
    return field;
  }

  #open(field: FieldType): ScriptField {
    const valuesOf = openValues(field, this.#segment, this.#context);
    const numbers = (): readonly Long[] => valuesOf(this.doc) as readonly Long[];
    switch (field.family) {
      case 'number':
        return { kind: field.column === 'double' ? 'double' : 'long', values: numbers };
      case 'boolean':
        return { kind: 'boolean', values: numbers };
      case 'date':
        return { kind: field.unitsPerMillisecond === 1 ? 'date' : 'date_nanos', values: numbers };
      case 'geo_point':
        return { kind: 'geo_point', values: () => numbers().map(decodeGeoPoint) };
      default: {
        const format = field.valueFormat({ now: this.#context.now });
        return { kind: 'string', values: () => valuesOf(this.doc).map((value) => String(format.format(value))) };
      }
    }
  }
}
