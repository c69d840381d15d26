import type { IndexTemplate, LegacyTemplate } from '../../cluster/metadata/entries.ts';
import { EVERY_STATE } from '../../cluster/metadata/resolve.ts';
import type { AliasMetadata } from '../../cluster/state.ts';
import { aliasesMatching, aliasHolders } from '../admin/aliases.ts';
import { acceptLocalRead, parseMetadataRead } from '../admin/master-requests.ts';
import { entriesMatching } from '../admin/templates.ts';
import { type Column, catRoute, column } from './table.ts';

interface AliasRow extends AliasMetadata {
  readonly alias: string;
  readonly index: string;
}

type TemplateRow = readonly [name: string, template: LegacyTemplate | IndexTemplate];

const ALIAS_COLUMNS: readonly Column<AliasRow>[] = [
  column('alias,a', 'text', 'alias name', ({ alias }) => alias),
  column('index,i,idx', 'text', 'index or data stream that it points to', ({ index }) => index),
  column('filter,f,fi', 'text', '* if it has a filter', ({ filter }) => (filter ? '*' : '-')),
  column('routing.index,ri,routingIndex', 'text', 'routing of writes', ({ indexRouting }) => indexRouting ?? '-'),
  column('routing.search,rs,routingSearch', 'text', 'routing of searches', ({ searchRouting }) => searchRouting ?? '-'),
  column('is_write_index,w,isWriteIndex', 'text', 'whether writes go here', ({ isWriteIndex }) => isWriteIndex ?? '-'),
];

const TEMPLATE_COLUMNS: readonly Column<TemplateRow>[] = [
  column('name,n', 'text', 'template name', ([name]) => name),
  column('index_patterns,t', 'text', 'names that it matches', ([, { patterns }]) => `[${patterns.join(', ')}]`),
  column('order,o,p', 'text', 'order, or priority', ([, template]) =>
    'order' in template ? template.order : template.priority,
  ),
  column('version,v', 'text', 'version', ([, { version }]) => version),
  column('composed_of,c', 'text', 'component templates', ([, template]) =>
    'composedOf' in template ? `[${template.composedOf.join(', ')}]` : '',
  ),
];

export const catAliases = catRoute<AliasRow>(['/_cat/aliases', '/_cat/aliases/{name}'], (request) => {
  const names = request.list('name');
  const selection = parseMetadataRead(request, { expandWildcards: EVERY_STATE });
  return {
    columns: ALIAS_COLUMNS,
    rows: (node) =>
      aliasHolders(node, selection).flatMap((holder) =>
        aliasesMatching(holder, names).map(([alias, metadata]) => ({ ...metadata, alias, index: holder.name })),
      ),
  };
});

export const catTemplates = catRoute<TemplateRow>(['/_cat/templates', '/_cat/templates/{name}'], (request) => {
  const names = request.list('name');
  acceptLocalRead(request);
  return {
    columns: TEMPLATE_COLUMNS,
    rows: ({ cluster: { state } }) => [
      ...entriesMatching(state.legacyTemplates, names),
      ...entriesMatching(state.indexTemplates, names),
    ],
  };
});
