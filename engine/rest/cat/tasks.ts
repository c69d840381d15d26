import { LIST_TASKS_ACTION, queryTasks, type TaskReport, taskId } from '../../coordinator/tasks/task-service.ts';
import { asTask } from '../request-task.ts';
import { nodesOf, readFilters } from '../tasks.ts';
import { type Column, catRoute, column, extraColumn } from './table.ts';

interface TaskRow extends TaskReport {
  readonly ip: string | undefined;
  readonly nodeName: string | undefined;
}

const COLUMNS: readonly Column<TaskRow>[] = [
  column('action,ac', 'text', 'kind of work', ({ action }) => action),
  column('task_id,ti', 'text', 'id of the task', taskId),
  column('parent_task_id,pti', 'text', 'id of its parent', ({ parent }) => parent ?? '-'),
  column('type,ty', 'text', 'type of the task', () => 'transport'),
  column('start_time,start', 'count', 'milliseconds since 1970 at its start', ({ startTime }) => startTime),
  column('timestamp,ts,hms,hhmmss', 'text', 'time of day in UTC at its start', ({ startTime }) =>
    new Date(startTime).toISOString().slice(11, 19),
  ),
  column('running_time,time', 'time', 'time since its start', ({ runningTime }) => runningTime),
  column('ip,i', 'text', 'address of its node', ({ ip }) => ip),
  column('node,n', 'text', 'name of its node', ({ nodeName }) => nodeName),
  extraColumn('id', 'count', 'number of the task on its node', ({ number }) => number),
  extraColumn('node_id,ni', 'text', 'id of its node', ({ node }) => node),
  extraColumn('x_opaque_id,x', 'text', 'X-Opaque-Id of its request', ({ opaqueId }) => opaqueId ?? '-'),
];

export const catTasks = catRoute<TaskRow>(['/_cat/tasks'], (request) => {
  const [selectors, query] = [request.list('nodes'), readFilters(request)];
  const described = request.boolean('detailed') ? column : extraColumn;
  return {
    columns: [...COLUMNS, described('description,desc', 'text', 'what it does', ({ description }) => description)],
    async rows(node) {
      const { tasks } = await asTask(node, request, LIST_TASKS_ACTION, () =>
        queryTasks(node, nodesOf(node, selectors), query),
      );
      const rows = tasks.map((task) => {
        const member = node.cluster.state.nodes.get(task.node);
        return { ...task, ip: member?.httpAddress.replace(/:\d+$/, ''), nodeName: member?.name };
      });
      return rows.sort((left, right) => left.startTime - right.startTime);
    },
  };
});
