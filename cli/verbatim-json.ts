interface RawJsonSupport {
  rawJSON(text: string): unknown;
}

/** Each number stays as it was spelled, for `JSON.stringify` to write again: `1.0` maps a float, and `1` a long. */
export function parseVerbatim(text: string): unknown {
  return JSON.parse(text, (_, value, context?: { readonly source: string }) =>
    typeof value === 'number' && context ? (JSON as unknown as RawJsonSupport).rawJSON(context.source) : value,
  );
}
