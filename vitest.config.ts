import { defineConfig } from 'vitest/config';

const shared = {
  // Node runs the source itself, as in production, so worker threads and child processes see the same modules.
  experimental: { viteModuleRunner: false, nodeLoader: false },
  testTimeout: 120_000,
  hookTimeout: 120_000,
  expect: { poll: { timeout: 60_000, interval: 25 } },
};

export default defineConfig({
  test: {
    maxWorkers: 2,
    globalSetup: 'engine/segment/testing/build-kernels.ts',
    projects: [
      {
        test: {
          ...shared,
          name: 'default',
          include: ['**/*.test.ts'],
          exclude: ['node_modules', 'test/e2e', 'test/s3', 'test/console', 'test/installed'],
        },
      },
      { test: { ...shared, name: 'console', include: ['test/console/*.test.ts'] } },
      { test: { ...shared, name: 'installed', include: ['test/installed/*.test.ts'], testTimeout: 600_000 } },
      { test: { ...shared, name: 's3', include: ['test/s3/*.test.ts'] } },
      {
        test: {
          ...shared,
          name: 'e2e',
          include: ['test/e2e/*.test.ts'],
          globalSetup: 'test/e2e/testing/setup.ts',
          // The files share one operator, which some of them kill.
          fileParallelism: false,
          testTimeout: 600_000,
          expect: { poll: { timeout: 240_000, interval: 500 } },
        },
      },
    ],
  },
});
