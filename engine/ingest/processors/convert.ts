import { isIP } from 'node:net';
import { illegalArgument } from '../../base/errors.ts';
import { asNumber } from '../../base/object-reader.ts';
import { ScriptList } from '../../script/library/list.ts';
import { work } from '../../script/runtime/budget.ts';
import { display, float, int, type Value } from '../../script/runtime/values.ts';
import { type ProcessorType, transforming } from '../processor.ts';

/** Each gives undefined for a text that is not of its type. */
const CONVERSIONS = {
  integer: (text) => mapped(wholeNumber(text, 32), (whole) => int(Number(whole))),
  long: (text) => wholeNumber(text, 64),
  float: (text) => mapped(asNumber(text.trim()), float),
  double: (text) => asNumber(text.trim()),
  boolean: (text) => (/^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : undefined),
  ip: (text) => (isIP(text) ? text : undefined),
  string: (text) => text,
} satisfies Record<string, (text: string) => Value | undefined>;

const GUESSES = [CONVERSIONS.boolean, CONVERSIONS.integer, CONVERSIONS.long, CONVERSIONS.float];

export const convert: ProcessorType = (options) => {
  const types = [...(Object.keys(CONVERSIONS) as (keyof typeof CONVERSIONS)[]), 'auto' as const];
  const type = options.choice('type', types) ?? options.missing('type');
  const one = (value: Value): Value => {
    const text = display(value);
    work(text.length);
    if (type === 'auto') return typeof value === 'string' ? guess(value) : value;
    const converted = value === null ? undefined : CONVERSIONS[type](text);
    if (converted === undefined) throw illegalArgument(`unable to convert [${text}] to ${type}`);
    return converted;
  };
  return transforming(options, (value) =>
    value instanceof ScriptList ? new ScriptList(value.items.map(one)) : one(value),
  );
};

function guess(text: string): Value {
  return (
    GUESSES.values()
      .map((conversion) => conversion(text))
      .find((value) => value !== undefined) ?? text
  );
}

function wholeNumber(text: string, bits: number): bigint | undefined {
  const match = /^(?:\+|(-))?(0x[\da-fA-F]{1,32}|\d{1,32})$/.exec(text);
  if (!match) return undefined;
  const whole = match[1] ? -BigInt(match[2]) : BigInt(match[2]);
  return BigInt.asIntN(bits, whole) === whole ? whole : undefined;
}

function mapped<T>(value: T | undefined, map: (value: T) => Value): Value | undefined {
  return value === undefined ? undefined : map(value);
}
