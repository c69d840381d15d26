import { type ErrorType, SherdError } from '../../base/errors.ts';
import { display, type Functions, ScriptObject, toText, type Value } from '../runtime/values.ts';

const ERROR_TYPES: { readonly [type: string]: ErrorType } = {
  Exception: 'exception',
  RuntimeException: 'runtime_exception',
  ArithmeticException: 'arithmetic_exception',
  ClassCastException: 'class_cast_exception',
  IllegalArgumentException: 'illegal_argument_exception',
  IllegalStateException: 'illegal_state_exception',
  IndexOutOfBoundsException: 'index_out_of_bounds_exception',
  NoSuchElementException: 'no_such_element_exception',
  NullPointerException: 'null_pointer_exception',
  NumberFormatException: 'number_format_exception',
  UnsupportedOperationException: 'unsupported_operation_exception',
  DateTimeParseException: 'illegal_argument_exception',
};

/** An error as a script throws and catches it. */
export class ScriptException extends ScriptObject {
  readonly types: readonly string[];
  readonly error: SherdError;

  constructor(error: SherdError) {
    super();
    const own = Object.keys(ERROR_TYPES).filter((name) => ERROR_TYPES[name] === error.type);
    if (error.type === 'number_format_exception') own.push('IllegalArgumentException');
    this.types = error.type === 'exception' ? own : [...own, 'RuntimeException', 'Exception'];
    this.error = error;
  }

  override text(): string {
    return `${this.types[0]}: ${this.error.message}`;
  }

  invoke(signature: string): Value | undefined {
    return signature === 'getMessage/0' ? this.error.message : undefined;
  }
}

export const EXCEPTION_CLASSES: { readonly [type: string]: Functions } = Object.fromEntries(
  Object.entries(ERROR_TYPES).map(([name, type]) => {
    const create = (message: Value = name): Value =>
      new ScriptException(new SherdError(type, toText(display(message)).slice(0, 10_000)));
    return [name, { 'new/0': create, 'new/1': create }];
  }),
);
