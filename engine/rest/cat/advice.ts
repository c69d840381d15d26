import { stringifyJson } from '../../base/json.ts';
import type { Finding } from '../../cluster/metadata/advice/finding.ts';
import { parseAdvice } from '../admin/advice.ts';
import { type Column, catRoute, column, extraColumn } from './table.ts';

const COLUMNS: readonly Column<Finding>[] = [
  column('kind,k', 'text', 'what was found', ({ kind }) => kind),
  column('index,i,idx', 'text', 'the index that it is about', ({ index }) => index ?? '-'),
  extraColumn('shard,s,sh', 'count', 'the shard that it is about', ({ shard }) => shard),
  column('node,n', 'text', 'the node that it is about', ({ node }) => node ?? '-'),
  extraColumn('routing', 'text', 'the routing value that makes a shard hot', ({ routing }) => routing),
  column('message,m', 'text', 'the finding, with its figures', ({ message }) => message),
  column('remedy,r', 'text', 'the requests or resource that mend it', remedyLine),
];

export const catAdvice = catRoute<Finding>(['/_cat/advice', '/_cat/advice/{index}'], (request) => ({
  columns: COLUMNS,
  rows: parseAdvice(request),
}));

function remedyLine({ remedy: { requests, resource = {} } }: Finding): string {
  const lines = requests?.map(({ method, path, body }) => `${method} ${path}${body ? ` ${stringifyJson(body)}` : ''}`);
  return lines?.join('; ') ?? stringifyJson(resource);
}
