import { illegalArgument } from '../../base/errors.ts';
import type { JsonValue } from '../../base/json.ts';
import type { ValueSink } from '../document-sink.ts';
import type { FormatOptions, ValueFormat, ValueMatch } from '../field-type.ts';
import { booleanParameter, parameterValue, STORE } from '../parameters.ts';
import type { Scalar } from '../scalar.ts';
import { bytesOf, Field, type FieldKind, type Outcome } from './field.ts';

const DOC_VALUES = booleanParameter('doc_values', false);

const BASE64: ValueFormat = {
  format: (value) => bytesOf(value).toString('base64'),
  parse: (value) => decodeBase64(String(value)),
};

class BinaryField extends Field {
  index(value: Scalar, sink: ValueSink): Outcome {
    if (!this.stored && this.column === undefined) return 'absent';
    const bytes = decodeBase64(value.text());
    if (this.column !== undefined) {
      this.checkTermLength(bytes.length);
      sink.addBytes(this, bytes, 0, bytes.length);
    }
    if (this.stored) sink.addStored(this, bytes);
    return this.taken;
  }

  protected valueMatch = refuseSearch;
  protected rangeMatch = refuseSearch;

  valueFormat(options: FormatOptions): ValueFormat {
    this.refuseFormat(options);
    return BASE64;
  }

  protected display(options: FormatOptions): (value: Scalar) => JsonValue {
    this.refuseFormat(options);
    return (value) => value.text();
  }
}

function refuseSearch(): ValueMatch {
  throw illegalArgument('Binary fields do not support searching');
}

function decodeBase64(text: string): Uint8Array {
  try {
    return Uint8Array.fromBase64(text);
  } catch {
    throw illegalArgument('the value is not valid base64');
  }
}

export const binary: FieldKind = {
  parameters: [DOC_VALUES, STORE],
  create(spec) {
    const docValues = parameterValue(DOC_VALUES, spec.options);
    const [column, valueSource] = docValues ? (['bytes', 'column'] as const) : [];
    return new BinaryField(spec, { family: 'binary', searchable: false, column, valueSource });
  },
};
