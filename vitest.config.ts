import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // These need more than Node; `npm run test:package` and `npm run test:servers` run them.
    exclude: ['test/package/**', 'test/servers/**'],
    globalSetup: ['.build/test-setup.mjs'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
