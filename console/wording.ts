// How the console and `sherd status` both put things.
import type {
  AdviceFinding,
  Overview,
  OverviewCopy,
  OverviewNode,
  OverviewReindex,
} from '../engine/rest/monitoring/overview-json.ts';

const UNITS = ['B', 'KB', 'MB', 'GB', 'TB', 'PB'];
const MOST_NAMES = 8;

export function count(number: number, noun = '', plural = `${noun}s`): string {
  return `${number.toLocaleString('en')} ${number === 1 ? noun : noun && plural}`.trim();
}

export function size(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), UNITS.length - 1);
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${UNITS[power]}`;
}

export function someNames(names: readonly string[]): string {
  const more = names.length - MOST_NAMES;
  return names.slice(0, MOST_NAMES).join(', ') + (more > 0 ? ` and ${count(more)} more` : '');
}

export function summarise({ nodes, indices, has_master }: Overview): string {
  const docs = indices.reduce((sum, index) => sum + index.docs, 0);
  const parts = [count(nodes.length, 'node'), count(indices.length, 'index', 'indices'), count(docs, 'document')];
  return [...parts, ...(has_master ? [] : ['no master'])].join(', ');
}

export function describeNode({ resident_bytes: memory, disk_available_bytes: free }: OverviewNode): string {
  return memory === undefined || free === undefined
    ? 'no answer'
    : `${size(memory)} of memory, ${size(free)} of disk free`;
}

export function nameOfCopy({ index, shard, primary }: OverviewCopy): string {
  return `${index}[${shard}] ${primary ? 'primary' : 'replica'}`;
}

export function nameOfNode({ nodes }: Overview, id: string | undefined): string | undefined {
  return nodes.find((node) => node.id === id)?.name;
}

export function describeProgress({ phase, done, total, lag }: OverviewReindex): string {
  return `${phase}: ${count(done)} of ${count(total, 'document')}${lag ? `, ${count(lag, 'change')} behind` : ''}`;
}

export function describeFinding({ index, node, message }: AdviceFinding): string {
  const subject = index ?? node;
  return subject === undefined ? message : `${subject}: ${message}`;
}
