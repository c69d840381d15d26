import { SherdError } from '../../base/errors.ts';
import type { ProcessorType } from '../processor.ts';
import { compileTemplate } from '../template.ts';

export const drop: ProcessorType = () => (document) => {
  document.dropped = true;
};

export const fail: ProcessorType = (options) => {
  const message = compileTemplate(options.string('message') ?? options.missing('message'));
  return (document) => {
    throw new SherdError('fail_processor_exception', message(document));
  };
};
