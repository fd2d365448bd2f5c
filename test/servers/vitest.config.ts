import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    root: join(import.meta.dirname, '..', '..'),
    include: ['test/servers/**/*.test.ts'],
    globalSetup: ['.build/test-setup.mjs'],
    // Each file starts its servers on fixed ports.
    fileParallelism: false,
    testTimeout: 300_000,
    hookTimeout: 900_000,
  },
});
