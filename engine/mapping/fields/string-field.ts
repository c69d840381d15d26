import type { JsonValue } from '../../base/json.ts';
import type { FieldValue, FormatOptions, RangeBounds, ValueFormat, ValueMatch } from '../field-type.ts';
import type { Scalar } from '../scalar.ts';
import { bytesOf, Field, termRange } from './field.ts';

const UTF8: ValueFormat = {
  format: (value) => bytesOf(value).toString(),
  parse: (value) => Buffer.from(String(value)),
};

/** A field whose terms are UTF-8 text. */
export abstract class StringField extends Field {
  /** The term that a query's value stands for. */
  protected queryTerm(value: FieldValue): Uint8Array {
    return Buffer.from(String(value));
  }

  protected valueMatch(value: FieldValue): ValueMatch {
    return { kind: 'term', term: this.queryTerm(value) };
  }

  protected rangeMatch(bounds: RangeBounds): ValueMatch {
    return termRange(bounds, (value) => this.queryTerm(value));
  }

  valueFormat(options: FormatOptions): ValueFormat {
    this.refuseFormat(options);
    return UTF8;
  }

  protected display(options: FormatOptions): (value: Scalar) => JsonValue | undefined {
    this.refuseFormat(options);
    return (value) => value.text();
  }
}
