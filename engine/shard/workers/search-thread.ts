// The program of the search lane's threads.
import { collectWhenIdle } from '../../base/idle-collection.ts';
import { filterCache } from '../../search/filter-cache.ts';
import { readTasks } from './read-tasks.ts';
import { serveTasks, threadData } from './thread.ts';

filterCache.resize(threadData.filterCacheBytes);
serveTasks(readTasks);
collectWhenIdle();
