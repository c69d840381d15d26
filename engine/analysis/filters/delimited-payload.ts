import { illegalArgument } from '../../base/errors.ts';
import { asInteger, asNumber, describeJson, type ObjectReader } from '../../base/object-reader.ts';
import type { TokenFilter } from '../components.ts';

/** What follows the delimiter in a term becomes its payload, which term vectors can keep. */
export function delimitedPayloadFilter(options: ObjectReader): TokenFilter {
  const [delimiter = '|'] = options.string('delimiter') ?? '';
  const encoding = options.choice('encoding', ['float', 'int', 'identity']) ?? 'float';
  const encode = (text: string): Uint8Array => {
    if (encoding === 'identity') return Buffer.from(text);
    const number = encoding === 'int' ? asInteger(text) : asNumber(text);
    if (number === undefined || (encoding === 'int' && number !== (number | 0))) {
      throw illegalArgument(`the payload ${describeJson(text)} is not of the encoding [${encoding}]`);
    }
    const bytes = Buffer.alloc(4);
    if (encoding === 'int') bytes.writeInt32BE(number);
    else bytes.writeFloatBE(number);
    return bytes;
  };
  return {
    filter: (tokens) =>
      tokens.map((token) => {
        const at = token.term.indexOf(delimiter);
        if (at < 0) return token;
        return { ...token, term: token.term.slice(0, at), payload: encode(token.term.slice(at + delimiter.length)) };
      }),
  };
}
