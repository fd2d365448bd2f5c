import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { defineSource, tableFromRows } from '../../../src/index.js';
import { cellsOf, createTable, putRows, regionsOf } from './gateway.mjs';
import { SCANNER_LEASE_MS } from './server.mjs';
import {
  connected,
  disable,
  keyAt,
  moveRegion,
  newTable,
  numbered,
  numberedCells,
  numberedRows,
  splitAt,
  watchScans,
} from './support.js';

type Steps = ReadonlyMap<number, () => Promise<unknown>>;

/** Saves numbered rows and reads them back. Each step is taken when that many rows have been read. */
export async function scanWith(table: string, count: number, steps: Steps, options = '') {
  const { session, warnings } = await connected();
  const result =
    await session.run(`${numbered(count)} save numbered as hbase.\`h:${table}\` where splitKeys="${keyAt(count / 2)}";
    load hbase.\`h:${table}\` where expand="true" and scanRows="100" ${options} as t`);
  const rows = [];
  for await (const batch of result) {
    for (const { rowkey, v } of batch) await steps.get(rows.push([rowkey, v]))?.();
  }
  expect(rows).toEqual(numberedRows(count));
  return warnings().map(({ message }) => message);
}

/** A session whose table `numbered` takes each step as it gives that row. */
export async function sessionWithSteps(count: number, steps: Steps) {
  async function* rows() {
    for (const [index, row] of numberedRows(count).entries()) {
      await steps.get(index)?.();
      yield row;
    }
  }
  const session = await connected({
    plugins: [defineSource({ shortFormat: 'steps', load: () => tableFromRows('rowkey string, v string', rows) })],
  });
  await session.session.run('load steps.`x` as numbered');
  return session;
}

export function regionTests(): void {
  test('a scan goes on through a split and a move', async () => {
    const table = newTable();
    const steps = new Map([
      [250, () => splitAt(table, keyAt(700))],
      [800, () => splitAt(table, keyAt(3000))],
      [2150, () => moveRegion(table, keyAt(2150))],
    ]);
    const seen = watchScans();
    await scanWith(table, 4000, steps);
    expect(
      seen.exceptions.filter((name) => /NotServingRegion|RegionMoved|UnknownScanner/.test(name)).length,
    ).toBeGreaterThanOrEqual(2);
    expect(await regionsOf(table)).toHaveLength(4);
  });

  test('a write goes on through a split and a move', async () => {
    const table = newTable();
    const changes: Promise<void>[] = [];
    // Rows keep coming while the regions change, and some are left for afterwards.
    const steps = new Map([
      [5000, async () => changes.push(splitAt(table, keyAt(9000)))],
      [15_000, () => Promise.all(changes)],
      [25_000, async () => changes.push(moveRegion(table, keyAt(25_000)))],
      [35_000, () => Promise.all(changes)],
    ]);
    const { text, warnings } = await sessionWithSteps(40_000, steps);
    await text(
      `save numbered as hbase.\`h:${table}\` where splitKeys="${keyAt(1000)},${keyAt(20_000)}" and batchSize="200"`,
    );
    expect(
      warnings()
        .map(({ message }) => message)
        .join(),
    ).toMatch(/NotServingRegion|RegionMoved/);
    expect(await cellsOf(table)).toEqual(numberedCells(40_000));
    expect(await regionsOf(table)).toHaveLength(4);
  });

  test('a table that is disabled during a write ends it, with the count', async () => {
    const table = newTable();
    const { failure } = await sessionWithSteps(9000, new Map([[5000, () => disable(table)]]));
    expect((await failure(`save numbered as hbase.\`h:${table}\``)).message).toMatch(
      /is disabled; [\d,]+ rows were written/,
    );
  });

  test('a reader that outlasts its scanner gets every row once, and needs no retry', async () => {
    const seen = watchScans();
    const warnings = await scanWith(
      newTable(),
      2000,
      new Map([[150, () => sleep(SCANNER_LEASE_MS + 2000)]]),
      'and retries="0"',
    );
    expect([seen.exceptions, warnings]).toEqual([['UnknownScannerException'], []]);
  });

  test('wide rows come in parts, and slow scans with heartbeats', async () => {
    const [{ text }, table] = [await connected(), newTable()];
    const cells = (row: number) =>
      Object.fromEntries(
        Array.from({ length: row % 2 ? 3 : 40_000 }, (_, index) => [`f:${keyAt(index)}`, `${row}.${index}`]),
      );
    const rows = Array.from({ length: 8 }, (_, row) => [`r${row}`, cells(row)] as const);
    await createTable(table);
    for (const row of rows) await putRows(table, [row]);
    const expected = JSON.stringify(rows.map(([key, content]) => [key, JSON.stringify(content)]));
    const isRight = async (options: string) =>
      JSON.stringify(await text(`load hbase.\`h:${table}\` where tsSuffix="" and ${options} as t`)) === expected;
    const seen = watchScans();
    expect(await isRight('scanBytes="100000"')).toBe(true);
    expect(seen.partials).toBeGreaterThan(20);
    // The server sends a heartbeat after half of the client's timeout. How short that must be depends on the machine.
    for (let timeout = 800; seen.heartbeats === 0 && timeout > 10; timeout = Math.floor(timeout / 1.5)) {
      expect(
        await isRight(`scanBytes="1000000000" and timeout="${timeout}" and retries="100" and retryDelay="0"`),
      ).toBe(true);
    }
    expect(seen.heartbeats).toBeGreaterThan(0);
    await expect(text(`load hbase.\`h:${table}\` where expand="true" as t`)).rejects.toThrow(
      'more than 10000 qualifiers',
    );
  });
}
