import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/global-setup.ts',
    env: { CHECKPOINT_DISABLE: '1' },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
