import { afterAll, beforeAll } from 'vitest';
import { startServer } from './running.mjs';

/** Runs a server on fresh data for the tests of one file. If it cannot start, they fail. */
export function useServer(name: string) {
  let server: Awaited<ReturnType<typeof startServer>>;
  beforeAll(async () => {
    server = await startServer(name);
  });
  afterAll(() => server?.stop());
  return { restart: () => server.restart(), folder: () => server.folder };
}
