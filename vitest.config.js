import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/global-setup.ts',
    env: { CHECKPOINT_DISABLE: '1' },
    // Many tests wait for programs and servers. None changes a module's state, so each worker loads the source once.
    maxWorkers: availableParallelism() + 1,
    isolate: false,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
