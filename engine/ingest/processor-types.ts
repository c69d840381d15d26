import type { ProcessorType } from './processor.ts';
import { convert } from './processors/convert.ts';
import { date } from './processors/date.ts';
import { drop, fail } from './processors/endings.ts';
import { remove } from './processors/remove.ts';
import { rename } from './processors/rename.ts';
import { script } from './processors/script.ts';
import { set } from './processors/set.ts';
import { split } from './processors/split.ts';
import { lowercase, trim, uppercase } from './processors/text.ts';

export const PROCESSOR_TYPES: Readonly<Record<string, ProcessorType>> = {
  convert,
  date,
  drop,
  fail,
  lowercase,
  remove,
  rename,
  script,
  set,
  split,
  trim,
  uppercase,
};
