import { enableCompileCache } from 'node:module';

// Before anything else loads, so that later starts skip stripping types and compiling.
enableCompileCache();
const { runProgram } = await import('./program.ts');
await runProgram();
