// The program of the write and merge lanes' threads.
import { getPriority, setPriority } from 'node:os';
import { serveTasks } from './thread.ts';
import { writeTasks } from './write-tasks.ts';

const NICENESS = 3;
const LOWEST_PRIORITY = 19;

// Only on Linux is a priority a thread's own. Searches and the main thread then go first when cores are short.
if (process.platform === 'linux') setPriority(Math.min(getPriority() + NICENESS, LOWEST_PRIORITY));
serveTasks(writeTasks);
