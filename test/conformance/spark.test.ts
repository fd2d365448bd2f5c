import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { KoloError, openSession, type Session } from '../../src/index.js';
import { ENGINES } from '../support/sessions.js';

const CASES = new URL('cases/', import.meta.url);
const linesOf = (file: string) => readFileSync(new URL(file, CASES), 'utf8').split('\n').filter(Boolean);

// The last digits of a floating-point sum depend on the order of its terms.
function comparable(rows, { columns, ordered }) {
  const round = (cell, type) =>
    /double|float/.test(type)
      ? (cell?.replace(/\d+\.\d+(E-?\d+)?/g, (number) => Number(number).toPrecision(/float/.test(type) ? 6 : 12)) ??
        null)
      : cell;
  const lines = rows.map((row) => JSON.stringify(row.map((cell, index) => round(cell, columns[index][1]))));
  return ordered ? lines : lines.sort();
}

describe.each(readdirSync(CASES).filter((file) => file.endsWith('.jsonl')))('%s', (file) => {
  const entries = linesOf(file).map((line) => JSON.parse(line));

  test('is recorded from the current cases', () => {
    const written = linesOf(file.replace('.jsonl', '.sql')).filter((line) => !line.startsWith('--'));
    expect(entries.map((entry) => `${entry.setup ?? entry.sql};`)).toEqual(written);
  });

  describe.each(ENGINES)('on %s', (engine) => {
    let session: Session;
    beforeAll(async () => {
      session = await openSession({ engine });
      for (const { setup } of entries) if (setup) await session.run(setup);
    });
    afterAll(() => session.close());

    test.for(entries.filter((entry) => entry.sql))('$sql', async (spark) => {
      const answer = await session
        .run(`${spark.sql} as answer`)
        .then(async (result) => ({
          columns: result.columns.map(({ name, type }) => [name, String(type)]),
          rows: await result.text(),
        }))
        .catch((error) => error);
      if (spark.error) {
        expect(answer).toBeInstanceOf(KoloError);
        expect(answer.code).not.toBe('internal');
      } else if (answer instanceof KoloError) {
        expect(engine === 'alasql' && file !== 'core.jsonl', answer.message).toBe(true);
        expect(answer.message).toMatch(/^the alasql engine does not support (window functions|correlated subqueries)$/);
      } else {
        expect(answer.columns).toEqual(spark.columns);
        expect(comparable(answer.rows, spark)).toEqual(comparable(spark.rows, spark));
      }
    });
  });
});
