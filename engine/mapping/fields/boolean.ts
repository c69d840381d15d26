import { illegalArgument } from '../../base/errors.ts';
import type { JsonValue } from '../../base/json.ts';
import type { ValueSink } from '../document-sink.ts';
import type { FieldValue, FormatOptions, RangeBounds, ValueFormat, ValueMatch } from '../field-type.ts';
import { DOC_VALUES, IGNORE_MALFORMED, INDEX, NULL_VALUE, parameterValue, STORE } from '../parameters.ts';
import type { Scalar } from '../scalar.ts';
import { longRange } from './decimal.ts';
import { columnLayout, Field, type FieldKind, type Outcome } from './field.ts';

/** Sort values and bucket keys show a boolean as its column value, so those come back as numbers. */
const FORMAT: ValueFormat = {
  format: (value) => value === 1,
  parse: (value) => (typeof value === 'number' ? value : queryBit(value)),
};

const TERMS = Buffer.from('FT');

/** A long column of 0 and 1, and the terms `F` and `T`, by whose frequencies a `term` query is scored. */
class BooleanField extends Field {
  index(value: Scalar, sink: ValueSink): Outcome {
    const bit = documentBit(value);
    if (this.indexOptions !== undefined) sink.addTerm(this, TERMS, bit, bit + 1);
    if (this.column !== undefined) sink.addLong(this, bit);
    if (this.stored) sink.addStored(this, bit);
    return this.taken;
  }

  protected valueMatch(value: FieldValue): ValueMatch {
    const bit = queryBit(value);
    if (this.indexOptions !== undefined) return { kind: 'term', term: TERMS.subarray(bit, bit + 1) };
    return { kind: 'long_range', min: bit, max: bit };
  }

  protected rangeMatch({ lower, upper, includeLower, includeUpper }: RangeBounds): ValueMatch {
    const min = lower === undefined ? 0 : queryBit(lower) + (includeLower ? 0 : 1);
    const max = upper === undefined ? 1 : queryBit(upper) - (includeUpper ? 0 : 1);
    return longRange(BigInt(min), BigInt(max));
  }

  valueFormat(options: FormatOptions): ValueFormat {
    this.refuseFormat(options);
    return FORMAT;
  }

  protected display(options: FormatOptions): (value: Scalar) => JsonValue {
    this.refuseFormat(options);
    return (value) => documentBit(value) === 1;
  }
}

function documentBit(value: Scalar): number {
  if (value.kind === 'boolean') return Number(value.length === 'true'.length);
  const text = value.text();
  if (text === 'true' || text === 'false' || text === '') return Number(text === 'true');
  throw illegalArgument(`Failed to parse value [${text}] as only [true] or [false] are allowed.`);
}

function queryBit(value: FieldValue): number {
  const text = String(value);
  if (text === 'true' || text === 'false') return Number(text === 'true');
  throw illegalArgument(`Can't parse boolean value [${text}], expected [true] or [false]`);
}

export const boolean: FieldKind = {
  parameters: [INDEX, DOC_VALUES, STORE, IGNORE_MALFORMED, NULL_VALUE],
  create(spec) {
    const indexOptions = parameterValue(INDEX, spec.options) ? 'docs' : undefined;
    return new BooleanField(spec, { ...columnLayout(spec, 'boolean', 'long'), indexOptions });
  },
};
