import type { JsonValue } from '../../base/json.ts';
import { addKeyword, type ValueSink } from '../document-sink.ts';
import type { FieldValue, FormatOptions, RangeBounds, ValueFormat, ValueMatch } from '../field-type.ts';
import { DOC_VALUES, IGNORE_MALFORMED, INDEX, NULL_VALUE, STORE } from '../parameters.ts';
import type { Scalar } from '../scalar.ts';
import { bytesOf, Field, type FieldKind, type Outcome, termLayout, termRange } from './field.ts';
import { formatAddress, parseAddress, parseCidr, readAddress } from './ip-address.ts';

const ADDRESS = Buffer.alloc(16);

const FORMAT: ValueFormat = {
  format: (value) => formatAddress(bytesOf(value)),
  parse: (value) => parseAddress(String(value)),
};

class IpField extends Field {
  index(value: Scalar, sink: ValueSink): Outcome {
    readAddress(value.bytes, value.start, value.end, ADDRESS);
    addKeyword(sink, this, ADDRESS, 0, ADDRESS.length);
    if (this.stored) sink.addStored(this, Buffer.from(ADDRESS));
    return this.taken;
  }

  /** Even one address is a range, as a match on it has a constant score. */
  protected valueMatch(value: FieldValue): ValueMatch {
    const text = String(value);
    const [lower, upper = lower] = text.includes('/') ? parseCidr(text) : [parseAddress(text)];
    return { kind: 'term_range', lower, upper, includeLower: true, includeUpper: true };
  }

  protected rangeMatch(bounds: RangeBounds): ValueMatch {
    return termRange(bounds, (value) => parseAddress(String(value)));
  }

  valueFormat(options: FormatOptions): ValueFormat {
    this.refuseFormat(options);
    return FORMAT;
  }

  protected display(options: FormatOptions): (value: Scalar) => JsonValue {
    this.refuseFormat(options);
    return (value) => formatAddress(parseAddress(value.text()));
  }
}

export const ip: FieldKind = {
  parameters: [INDEX, DOC_VALUES, STORE, IGNORE_MALFORMED, NULL_VALUE],
  create: (spec) => new IpField(spec, { ...termLayout(spec, 'ip', 'docs'), canBeMalformed: true }),
};
