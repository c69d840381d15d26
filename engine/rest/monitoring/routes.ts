import { RestReply, type Route, route } from '../route.ts';

/** Few nodes are ever asked for these, so each loads its code when it first is. */
export const monitoringRoutes: readonly Route[] = [
  route(['GET'], ['/_sherd/overview'], () => async (node) => (await import('./overview.ts')).gatherOverview(node)),

  route(['GET'], ['/_sherd/metrics'], () => async (node) => {
    const { scrape } = await import('./metrics.ts');
    return new RestReply(200, await scrape(node));
  }),

  route(['GET'], ['/_sherd/console', '/_sherd/console/{file}'], (request) => {
    const file = request.string('file') || 'index.html';
    return async () => (await import('./console-files.ts')).consoleFile(file);
  }),
];
