import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type JsRow, tableFromRows } from '../../../src/index.js';
import { kolo } from '../../support/cli.js';
import { ENGINES } from '../../support/sessions.js';
import { connect, cypher, graphSession, load, loadQuery, save, single } from './graph.js';

const SCHEMA =
  'id bigint, n bigint, d double, s string, b binary, day date, at timestamp, local timestamp_ntz, list array<bigint>, words array<string>';

const instant = fc
  .tuple(
    fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true }),
    fc.integer({ min: 1, max: 999 }),
  )
  .map(([date, micro]) => date.toISOString().replace('Z', String(micro).padStart(3, '0')));
const int64 = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
const text = fc.string({ unit: 'binary' });
const randomRow = fc.record(
  Object.fromEntries(
    Object.entries({
      n: int64,
      d: fc.double(),
      s: text,
      b: fc.uint8Array(),
      day: instant.map((iso) => iso.slice(0, 10)),
      at: instant.map((iso) => `${iso}Z`),
      local: instant,
      list: fc.array(int64),
      words: fc.array(text),
    }).map(([name, values]) => [name, fc.option(values)]),
  ),
);

const GRAPH_VALUES = `{
  low: -9223372036854775807 - 1, high: 9223372036854775807, negativeZero: -0.0, empty: '', none: [], flags: [true, false],
  day: date('-0044-03-15'), days: [date('2024-02-29')], time: time('23:59:59.999999999-03:30'), clock: localtime('00:00:00.000000001'),
  second: datetime('2021-10-31T02:30+01:00[Europe/Oslo]'), first: datetime('2021-10-31T02:30+02:00[Europe/Oslo]'),
  fine: datetime('1969-12-31T23:59:59.999999999+05:45'), far: localdatetime('+999999-01-01T00:00'), utc: [datetime('2020-01-01T00:00Z')],
  span: duration({months: 14, days: -3, seconds: -1, nanoseconds: 1}), spans: [duration('P1D')],
  place: point({longitude: -179.5, latitude: 59.9}), places: [point({x: 1, y: 2, z: -0.5})]}`;

const differing = async () =>
  single(
    'MATCH (a:A), (b:B) RETURN [key IN keys(a) + keys(b) WHERE NOT coalesce(a[key] = b[key] AND valueType(a[key]) = valueType(b[key]), false)]',
  );

const sourceOf = (schema, rows) => ({ shortFormat: 'given', load: () => tableFromRows(schema, rows) });

export function values() {
  test.each(ENGINES)('random rows survive a round trip on %s', async (engine) => {
    const edges = [-(2n ** 63n), 2n ** 63n - 1n, 2n ** 31n, -(2n ** 31n) - 1n].map((n, index) => ({
      ...fc.sample(randomRow, { seed: index, numRuns: 1 })[0],
      n,
      d: [Number.NaN, -0, Number.POSITIVE_INFINITY, 3][index],
    }));
    const given = [...fc.sample(randomRow, { seed: 4, numRuns: 300 }), ...edges].map((row, id) => ({
      id: BigInt(id),
      ...row,
    }));
    const { rows, columns, warned } = await graphSession({ engine, plugins: [sourceOf(SCHEMA, given)] });
    await rows(`load given.\`\` as t; ${save('append', 'labels=":A"')}`);
    const names = SCHEMA.split(', ').map((column) => column.split(' ')[0]);
    const plain = (row: JsRow) => ({ ...row, b: row.b && [...(row.b as Uint8Array)] });
    for (const script of [
      load('labels=":A"'),
      loadQuery(`match (n:A) return ${names.map((name) => `n.${name} as ${name}`)}`),
    ]) {
      const select = `${script} select ${names} from t order by id`;
      expect((await columns(select)).join(', ')).toBe(SCHEMA);
      expect((await rows(select)).map(plain)).toEqual(given.map(plain));
    }
    expect(warned()).toEqual([]);
  });

  test.each(['Pacific/Kiritimati', 'America/St_Johns'])("Neo4j's own values are copied exactly in %s", async (TZ) => {
    await cypher(`CREATE (n:A ${GRAPH_VALUES}) SET n.bytes = $bytes`, { bytes: new Int8Array([-128, 0, 127]) });
    const script = `${connect()} ${load('labels=":A" and temporal="exact"')} ${save('append', 'labels=":B"')}
      select timestamp '2021-03-14 02:30:00.000001' as at, timestamp_ntz '2021-03-14 02:30:00' as local, date '1994-12-31' as day as t;
      ${save('append', 'labels=":C"')} ${load('labels=":C"')} select string(at), string(local), string(day) from t`;
    const { code, stdout } = await kolo(['run', '-e', script, '--format', 'csv'], { env: { ...process.env, TZ } });
    expect([code, stdout.split('\n')[1]]).toEqual([0, '2021-03-14 02:30:00.000001,2021-03-14 02:30:00,1994-12-31']);
    expect([await differing(), await single('MATCH (n:B) RETURN n.bytes')]).toEqual([
      [],
      new Int8Array([-128, 0, 127]),
    ]);
    expect(await cypher('MATCH (n:C) RETURN toString(n.at), toString(n.local), toString(n.day)')).toEqual([
      ['2021-03-14T02:30:00.000001Z', '2021-03-14T02:30:00', '1994-12-31'],
    ]);
  });

  test.each([
    ['labels', (more: string) => load(`labels=":A" and ${more}`)],
    ['a query', (more: string) => loadQuery('match (n:A) return n.id as id, n.fine as fine, n.zoned as zoned', more)],
  ])('with %s, nanoseconds and zones are never cut silently', async (_, script) => {
    await cypher(`CREATE (:A {id: 1, fine: datetime('1969-12-31T23:59:59.999999999Z'), zoned: datetime('2020-06-01T12:00[Europe/Oslo]')}),
      (:A {id: 2, fine: datetime('1970-01-01T00:00Z'), zoned: datetime('2020-07-01T00:00Z')})`);
    const { text, warned } = await graphSession();
    const first = async (temporal: string) =>
      (await text(`${script(`temporal="${temporal}"`)} select fine, zoned from t where id = 1`))[0];
    const whole = '{zoned-datetime, 1969-12-31T23:59:59.999999999Z}';
    expect(await first('timestamp')).toEqual(['1969-12-31 23:59:59.999999', '2020-06-01 10:00:00']);
    expect(await first('exact')).toEqual([whole, '{zoned-datetime, 2020-06-01T12:00:00+02:00[Europe/Oslo]}']);
    expect(warned()).toEqual([]);
    expect(await first('auto')).toEqual([whole, '2020-06-01 10:00:00']);
    expect(warned()).toEqual([
      expect.stringMatching(/^fine holds nanoseconds/),
      expect.stringMatching(/^zoned .* not its time zone/),
    ]);
  });

  test('mixed types keep every value', async () => {
    await cypher(
      `CREATE (:A {id: 1, big: 9007199254740993, raw: $bytes, when: date('2020-01-01'), list: [1], some: []}),
        (:A {id: 2, big: 0.5, raw: [1, 2], when: localtime('12:00'), list: ['a'], some: 'text'})`,
      { bytes: new Int8Array([1, 2]) },
    );
    const { text, warned } = await graphSession();
    expect(await text(`${load('labels=":A"')} select big, raw, \`when\`, list, \`some\` from t order by id`)).toEqual([
      ['9007199254740993', 'AQI=', '{date, 2020-01-01}', '[1]', '[]'],
      ['0.5', '[1,2]', '{local-time, 12:00:00}', '[a]', 'text'],
    ]);
    expect(warned().map((message) => message.split(' ')[0])).toEqual(['big', 'list[]', 'raw', 'some', 'when']);
  });

  test("SQL's other types keep their digits", async () => {
    const { text, warned } = await graphSession();
    await text(`select 1y as tiny, float(0.1) as single, 12.50 as price, cast(7 as decimal(18, 0)) as whole,
      1234567890.1234567890 as long, interval '-1 02:00:00.5' day to second as span, interval '1-2' year to month as months,
      named_struct('type', 'point-2d', 'srid', 4326, 'x', 10.7, 'y', 59.9) as place as t; ${save('append', 'labels=":B"')}`);
    await cypher(`CREATE (:A {tiny: 1, single: 0.1, price: 12.5, whole: 7, long: '1234567890.1234567890', span: duration('-P1DT2H0.5S'),
      months: duration('P14M'), place: point({longitude: 10.7, latitude: 59.9})})`);
    expect([await differing(), warned()]).toEqual([[], [expect.stringMatching(/^long is saved as text/)]]);
  });

  test.each([
    "'type', 'point-2d', 'srid', 4326, 'x', 190, 'y', 0",
    "'type', 'point-2d', 'srid', 1, 'x', 0, 'y', 0",
    "'type', 'zoned-datetime', 'value', '2021-02-30T00:00Z'",
    "'type', 'zoned-datetime', 'value', '2021-02-03T00:00Z[Mars/Olympus]'",
    "'type', 'phone', 'value', '555'",
  ])('a struct that is no value of Neo4j is a bad row: %s', async (fields) => {
    const { failure } = await graphSession();
    const error = await failure(
      `select named_struct(${fields}) as v as t; ${save('append', 'labels=":A" and retries="0"')}`,
    );
    expect([error.code, await single('MATCH (n) RETURN count(n)')]).toEqual(['rejected-row', 0]);
  });

  test('labels, types and property names stay text', async () => {
    const pieces = fc.constantFrom(
      '`',
      '\\',
      'u0060',
      '\\u0060',
      '\\u005C',
      ':',
      ',',
      ' ',
      '\n',
      '$rows',
      '}) //',
      "'",
      '😀',
      'é',
    );
    const random = fc
      .sample(fc.array(pieces, { minLength: 1, maxLength: 5 }), { seed: 1, numRuns: 3 })
      .map((parts) => parts.join(''));
    for (const name of ['\\u0060) DETACH DELETE n //', 'a\\', '\\\\u0060', '``', '__proto__', ...random]) {
      await cypher('MATCH (n) DETACH DELETE n');
      const given = sourceOf([{ name, type: tableFromRows('a bigint', []).columns[0].type }], [[1n]]);
      const { text, session } = await graphSession({ plugins: [given] });
      const quoted = `'''\`${name.replaceAll('`', '``')}\`'''`;
      const ends = ['source', 'target'].map(
        (end) => `relationship.${end}.labels=${quoted} and relationship.${end}.node.keys=${quoted}`,
      );
      await text(`load given.\`\` as t; ${save('overwrite', `labels=${quoted} and node.keys=${quoted}`)}
        ${save('append', `relationship=${quoted} and ${ends.join(' and ')} and relationship.keys=${quoted}`)}`);
      expect(await cypher('MATCH (n)-[r]->(n) RETURN labels(n), keys(n), type(r), keys(r)'), name).toEqual([
        [[name], [name], name, [name]],
      ]);
      const loaded = await session.run(load(`relationship=${quoted} and ${ends[0].split(' and relationship')[0]}`));
      expect([loaded.columns.at(-1)?.name, (await loaded.text())[0]?.at(-1)]).toEqual([`rel.${name}`, '1']);
    }
  });
}
