import { setTimeout as sleep } from 'node:timers/promises';
import { BadRow, type BatchSink, defineSource, writeBatches, writerParams } from '../../src/index.js';
import { testSession } from '../support/sessions.js';

export const failure = (kind: string, message = `a ${kind} error`) => Object.assign(new Error(message), { kind });
export const idsUpTo = (count: number) => Array.from({ length: count }, (_, id) => id);
export const sorted = (ids: number[]) => ids.toSorted((a, b) => a - b);

/** A session with the sink `mock`, which stores the first column as numbers unless `before` throws or reports. */
export async function mockSink(
  before: (ids: number[]) => unknown = () => {},
  overrides: Partial<BatchSink<number>> & { begin?() } = {},
) {
  const [stored, batches]: [number[], number[][]] = [[], []];
  const busy = new Set<number>();
  const seen = { mostAtOnce: 0, overlaps: 0 };
  const source = defineSource({
    shortFormat: 'mock',
    params: writerParams,
    save: (input, config, context) =>
      writeBatches(input, config, context, {
        job: [],
        prepare([id]) {
          if (id === null) throw new BadRow('the id is null');
          return Number(id);
        },
        async write(ids, lane) {
          seen.overlaps += Number(busy.has(lane));
          seen.mostAtOnce = Math.max(seen.mostAtOnce, busy.add(lane).size);
          batches.push([...ids]);
          try {
            await sleep(0);
            const failures = await before([...ids]);
            const failed = Array.isArray(failures) ? failures : [];
            stored.push(...ids.filter((_, index) => !failed.some((each) => each.index === index)));
            return failed;
          } finally {
            busy.delete(lane);
          }
        },
        classify: (error) => error.kind ?? 'fatal',
        ...overrides,
      }),
  });
  return { ...(await testSession({ plugins: [source] })), source, stored, batches, seen };
}

export const saving = (count: number, options = '', table = `select * from range(${count})`) =>
  `${table} as t; save t as mock.\`x\` where retryDelay="0" ${options}`;
