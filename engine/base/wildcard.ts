export function isWildcard(pattern: string): boolean {
  return pattern.includes('*');
}

/** Matches names (of indices, fields, settings) against a pattern whose only special character is `*`. */
export function matchesWildcard(pattern: string, name: string): boolean {
  if (!isWildcard(pattern)) return pattern === name;
  const [prefix, ...parts] = pattern.split('*');
  const suffix = parts.pop() ?? '';
  if (!name.startsWith(prefix)) return false;
  let at = prefix.length;
  for (const part of parts) {
    const found = name.indexOf(part, at);
    if (found < 0) return false;
    at = found + part.length;
  }
  return name.length - suffix.length >= at && name.endsWith(suffix);
}

export function matchesAnyWildcard(patterns: readonly string[], name: string): boolean {
  return patterns.some((pattern) => matchesWildcard(pattern, name));
}
