type Log = (fields: Record<string, unknown>, message: string) => void;

/** The part of pino that the engine uses. An error goes under the key `err`. */
export interface Logger {
  readonly debug: Log;
  readonly info: Log;
  readonly warn: Log;
  readonly error: Log;
}

const discard: Log = () => {};

export const silentLogger: Logger = { debug: discard, info: discard, warn: discard, error: discard };
