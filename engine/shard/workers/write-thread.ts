// The program of the write and merge lanes' threads.
import { getPriority, setPriority } from 'node:os';
import { spareBuffers } from '../../segment/spare-buffers.ts';
import { serveTasks, threadData } from './thread.ts';
import { writeTasks } from './write-tasks.ts';

const NICENESS = 3;
const LOWEST_PRIORITY = 19;

// Only on Linux is a priority a thread's own. Searches and the main thread then go first when cores are short.
if (process.platform === 'linux') setPriority(Math.min(getPriority() + NICENESS, LOWEST_PRIORITY));
spareBuffers.maxBytes = threadData.spareBytes;
serveTasks(writeTasks);
