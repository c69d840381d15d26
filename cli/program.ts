import { Command } from 'commander';
import { reasonOf } from '../engine/base/errors.ts';
import { collectWhenIdle } from '../engine/base/idle-collection.ts';
import { SHERD_VERSION } from '../engine/base/version.ts';
import { devCommand } from './dev.ts';
import { exportCommand } from './export.ts';
import { importCommand } from './import.ts';
import { masterCommand } from './master.ts';
import { nodeCommand } from './node.ts';
import { operatorCommand } from './operator.ts';
import { serveCommand } from './serve.ts';
import { statusCommand } from './status.ts';

/** Each imports what it runs inside its action, so that none pays for another's modules. */
const COMMANDS: readonly Command[] = [
  // One machine
  serveCommand,
  // A cluster
  devCommand,
  masterCommand,
  nodeCommand,
  // Kubernetes
  operatorCommand,
  // Clients
  importCommand,
  exportCommand,
  statusCommand,
];

export async function runProgram(): Promise<void> {
  const program = new Command('sherd')
    .description('A sharded full-text search engine that speaks the Elasticsearch REST API.')
    .version(SHERD_VERSION);
  for (const command of COMMANDS) program.addCommand(command);
  try {
    await program.parseAsync();
    collectWhenIdle();
  } catch (error) {
    console.error(`sherd: ${reasonOf(error)}`);
    process.exit(1);
  }
}
