import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { customResourceDefinition } from './crd.ts';
import type { Definition } from './definition.ts';
import { INDEX_ALIASES } from './index-alias.ts';
import { referencePage } from './reference.ts';
import { REINDEX_JOBS } from './reindex-job.ts';
import { SEARCH_CLUSTERS } from './search-cluster.ts';
import { SEARCH_INDICES } from './search-index.ts';

export const DEFINITIONS: readonly Definition[] = [SEARCH_CLUSTERS, SEARCH_INDICES, INDEX_ALIASES, REINDEX_JOBS];

const NOTICE = 'Made from operator/api by `npm run generate`. Do not edit.';

/** The content of each file that is made from the schemas, by its path from the project's root. */
export function generatedFiles(): Map<string, string> {
  const crds = DEFINITIONS.map((definition): [string, string] => [
    `crds/${definition.plural}.yaml`,
    `# ${NOTICE}\n${stringify(customResourceDefinition(definition), { lineWidth: 120, aliasDuplicateObjects: false })}`,
  ]);
  return new Map([...crds, ['docs/resources.md', `<!-- ${NOTICE} -->\n\n${referencePage(DEFINITIONS)}\n`]]);
}

if (process.argv[1] === import.meta.filename) {
  for (const [path, content] of generatedFiles()) writeFileSync(join(import.meta.dirname, '../..', path), content);
}
