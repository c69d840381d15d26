import { expect, test } from 'vitest';
import { rootCauseOf } from './root-cause.ts';

const outer = { type: 'outer', reason: 'all shards failed' };
const inner = { type: 'inner', reason: 'no such field' };

test.each([
  [{ error: { ...outer, root_cause: [inner] } }, inner],
  [{ error: { ...outer, root_cause: [] } }, outer],
  [{ error: { reason: 7 } }, {}],
  [{ error: 'Bad Gateway' }, {}],
  [null, {}],
])('the root cause of %j is %j', (reply, cause) => {
  expect(rootCauseOf(reply)).toEqual(cause);
});
