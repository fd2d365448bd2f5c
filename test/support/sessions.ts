import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { KoloError, openSession, type SessionEvent, type SessionOptions } from '../../src/index.js';

export const ENGINES = ['alasql', 'duckdb'] as const;

/** A session with an empty home, both gone when the test ends. */
export async function testSession(options: SessionOptions = {}) {
  const home = mkdtempSync(join(tmpdir(), 'kolo-test-'));
  const events: SessionEvent[] = [];
  const session = await openSession({ home, onEvent: (event) => events.push(event), ...options });
  onTestFinished(async () => {
    await session.close();
    rmSync(home, { recursive: true, force: true });
  });
  const text = async (script: string, runOptions = {}) => (await session.run(script, runOptions)).text();
  return {
    session,
    home,
    events,
    text,
    warnings: () => events.filter((event) => event.kind === 'warning'),
    async failure(script: string, runOptions = {}): Promise<KoloError> {
      const outcome = await text(script, runOptions).catch((error) => error);
      if (outcome instanceof KoloError) return outcome;
      throw new Error(`expected a KoloError, but got ${outcome}`);
    },
  };
}
