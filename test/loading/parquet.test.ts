import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DuckDBInstance } from '@duckdb/node-api';
import { describe, expect, it } from 'vitest';
import { Loader, loadStatement, type Options, type Outcome } from './loader.js';

const loader = new Loader();

async function loadParquet(path: string, options: Options = {}): Promise<Outcome> {
  const outcome = await loader.run(loadStatement('parquet', path, options), 'duckdb');
  expect(await loader.run(loadStatement('parquet', path, options), 'alasql')).toEqual(outcome);
  return outcome;
}

/** A folder with a file for each of DuckDB's select lists. */
async function written(...selects: string[]): Promise<string> {
  const root = loader.tree({});
  const instance = await DuckDBInstance.create(':memory:');
  const connection = await instance.connect();
  for (const [index, select] of selects.entries()) {
    await connection.run(`COPY (SELECT ${select}) TO '${join(root, `${index}.parquet`)}'`);
  }
  connection.closeSync();
  instance.closeSync();
  return root;
}

describe('folders that Spark wrote', () => {
  const root = fileURLToPath(new URL('fixtures/spark', import.meta.url));
  const expected: Record<string, Required<Outcome>> = JSON.parse(readFileSync(join(root, 'expected.json'), 'utf8'));

  it.each(Object.entries(expected))('reads %s', async (name, { columns, rows }) => {
    const path = join(root, name);
    const outcome = name.startsWith('parquet')
      ? await loadParquet(path)
      : name.startsWith('csv')
        ? await loader.load('csv', path, { header: true, inferSchema: true })
        : await loader.load('json', path);
    expect({ ...outcome, rows: outcome.rows?.toSorted() }).toEqual({ columns, rows: rows.toSorted(), warnings: [] });
  });

  it('filters on a partition column', async () => {
    const script = `${loadStatement('parquet', join(root, 'parquet-partitioned'))} select id from t where k is null;`;
    expect((await loader.run(script, 'duckdb')).rows).toEqual([['2']]);
  });
});

describe('Parquet', () => {
  it('widens unsigned integers, and reads as text what Spark has no type for', async () => {
    const uuid = '550e8400-e29b-41d4-a716-446655440000';
    const select = `255::utinyint a, 4294967295::uinteger b, 18446744073709551615::ubigint c, '${uuid}'::uuid d, time '10:30' e`;
    expect(await loadParquet(await written(select))).toMatchObject({
      columns: ['a smallint', 'b bigint', 'c decimal(20,0)', 'd string', 'e string'],
      rows: [['255', '4294967295', '18446744073709551615', uuid, '10:30:00']],
    });
  });

  it('says that nanoseconds are cut', async () => {
    expect(await loadParquet(await written(`'2020-01-01 00:00:00.123456001'::timestamp_ns t`))).toEqual({
      columns: ['t timestamp_ntz'],
      rows: [['2020-01-01 00:00:00.123456']],
      warnings: ['nanosecond timestamps are cut to microseconds: t'],
    });
  });

  it('merges the schemas of files by name', async () => {
    const root = await written('1 a, [{x: 1}] s', `'z' file_index, [{y: 'q', X: 2}, null] s, 3000000000 A`);
    expect(await loadParquet(root)).toMatchObject({
      columns: ['a bigint', 's array<struct<x:int,y:string>>', 'file_index string'],
      rows: [
        ['1', '[{1, null}]', null],
        ['3000000000', '[{2, q}, null]', 'z'],
      ],
    });
  });

  it('takes the columns of a schema, or of the first file', async () => {
    const root = await written('1 a', '2 a, 3 b');
    expect((await loadParquet(root, { mergeSchema: false })).rows).toEqual([['1'], ['2']]);
    expect((await loadParquet(root, { schema: 'B double' })).rows).toEqual([[null], ['3.0']]);
  });

  it('refuses types that would change values', async () => {
    expect((await loadParquet(await written('1::bigint a', '1.5::double a'))).error).toBe(
      '1.parquet: a is double, but bigint in an earlier file',
    );
    expect((await loadParquet(await written('1::bigint a'), { schema: 'a int' })).error).toBe(
      '0.parquet: a is bigint, but int in the schema',
    );
  });

  it('names a file that is no Parquet file', async () => {
    const sound = readFileSync(join(await written('1 a'), '0.parquet'));
    const root = loader.tree({ 'a.parquet': sound, 'b.parquet': sound.subarray(0, -3), 'c.parquet': sound });
    expect((await loadParquet(root)).error).toBe('b.parquet is not a Parquet file, or is damaged');
  });
});
