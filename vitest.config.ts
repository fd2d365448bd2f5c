import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // These need more than Node; `npm run test:package` and `npm run test:servers` run them.
    exclude: ['test/package/**', 'test/servers/**'],
    globalSetup: ['.build/test-setup.mjs'],
    // The default leaves one core idle, which on two cores is half of them.
    maxWorkers: '100%',
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
