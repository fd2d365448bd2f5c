import { describe, expect, test } from 'vitest';
import { type DataSource, defineSource, openSession, parseSchema, tableFromRows } from '../../src/index.js';
import { ENGINES, testSession } from '../support/sessions.js';

/** A source that records how it is called. */
function recorder(overrides: Partial<DataSource> = {}) {
  const calls = [];
  const source = defineSource({
    shortFormat: 'store',
    fullFormat: 'org.example.store',
    dbSplitter: ':',
    params: {
      host: { type: 'string', required: true, aliases: ['zk'], description: 'The server.' },
      pin: { type: 'string', secret: true, description: 'The PIN.' },
      size: { type: 'integer', default: 10, min: 1, description: 'Rows in a request.' },
      level: { type: 'string', values: ['ONE', 'ALL'], only: 'save', description: 'Copies to wait for.' },
      'header.*': { type: 'string', description: 'Passed on.' },
    },
    load(config) {
      calls.push(config);
      return tableFromRows('id bigint', [{ id: 1 }, { id: 2n }]);
    },
    async save(input, config) {
      calls.push({ ...config, rows: await input.rows() });
    },
    ...overrides,
  });
  return { source, calls };
}

describe('addresses and options', () => {
  test("a statement's options override its connection's, whatever their spelling", async () => {
    const { source, calls } = recorder();
    const { session } = await testSession({ plugins: [source] });
    await session.run('connect store where `zk`="a" and size="5" and header.x="1" as db;');
    await session.run('load store.`db:ns:t` where HOST="b" and size="6" and size="7" as t;');
    expect(calls[0]).toMatchObject({
      path: 'db:ns:t',
      connection: 'db',
      table: 'ns:t',
      params: { host: 'b', size: 7 },
    });
    expect(calls[0].options.get('header.x')).toBe('1');
  });

  test('a prefix that is no alias stays in the table', async () => {
    const { source, calls } = recorder();
    await (await testSession({ plugins: [source] })).session.run('load store.`ns:t` options and host="a" as t');
    expect(calls[0]).toMatchObject({ connection: undefined, table: 'ns:t', params: { size: 10 } });
  });

  test('the full name, implClass and a shared aliasFormat all find a source', async () => {
    const [first, second] = [
      recorder(),
      recorder({ shortFormat: 'store2', fullFormat: 'org.example.v2', aliasFormat: 'store' }),
    ];
    const { session } = await testSession({ plugins: [first.source, second.source] });
    await session.run(`
      connect store where host="a" as db;
      load org.example.store.\`db:one\` as t;
      load store.\`db:two\` where implClass="org.example.v2" as t;
      load store2.\`db:three\` as t;`);
    expect(first.calls.map((call) => call.table)).toEqual(['one']);
    expect(second.calls.map((call) => [call.table, call.params.host])).toEqual([
      ['two', 'a'],
      ['three', 'a'],
    ]);
  });

  test.each([
    ['', 'store needs the option host'],
    ['where host="a" and size="x"', 'the option size must be a whole number'],
    ['where host="a" and size="0"', 'the option size must be at least 1'],
    ['where host="a" and level="some"', 'the option level must be one of ONE, ALL'],
    ['where host="a" and hots="b"', 'store has no option hots'],
  ])('save %s is refused before any statement runs', async (options, message) => {
    const { source, calls } = recorder();
    const { failure } = await testSession({ plugins: [source] });
    const error = await failure(`load store.\`t\` where host="a" as t; save t as store.\`u\` ${options};`);
    expect([error.code, error.message, calls]).toEqual(['invalid-option', message, []]);
  });

  test("a misspelt option of a load is a warning, and a JVM's option passes quietly", async () => {
    const { session, warnings } = await testSession({ plugins: [recorder().source] });
    await session.run('load store.`t` where host="a" and sise="1" and driver="x" and fetchsize="1" as t');
    expect(warnings()).toMatchObject([{ message: 'store has no option sise', hint: 'did you mean size?' }]);
  });

  test('a sink gets the mode, the partition columns and the rows', async () => {
    const { source, calls } = recorder();
    const { session, events } = await testSession({ plugins: [source] });
    const result = await session.run(`
      select 1 as Id, 'x' as k as t;
      save t as store.\`u\` where host="a" and level="all" partitionBy id;
      save append t as store.\`u\` where host="a" and partitionByCol="k, id";`);
    expect(calls).toMatchObject([
      {
        mode: 'errorIfExists',
        modeGiven: false,
        partitionBy: ['Id'],
        params: { level: 'ALL' },
        rows: [{ Id: 1, k: 'x' }],
      },
      { mode: 'append', modeGiven: true, partitionBy: ['k', 'Id'] },
    ]);
    expect(events).toContainEqual({ kind: 'info', message: 'saved 1 row to store.`u`' });
    expect([result.kind, await result.rows()]).toMatchObject([
      'job',
      [{ jobContent: 'save t as store.`u`', timeout: -1n }],
    ]);
  });

  test('sourceInfo is announced before the source is called', async () => {
    const { source } = recorder({
      sourceInfo: ({ table, params }) => ({ sourceType: 'store', db: `${params.host}`, table }),
    });
    const { session, events } = await testSession({ plugins: [source] });
    await session.run('load store.`t` where host="a" as t');
    expect(events[0]).toMatchObject({ kind: 'statement', source: { sourceType: 'store', db: 'a', table: 't' } });
  });
});

describe('registration', () => {
  test('a plugin may register itself, and belongs to its session alone', async () => {
    const { source } = recorder();
    const [one, other] = [
      await testSession({ plugins: [{ register: (registry) => registry.register(source) }] }),
      await testSession(),
    ];
    expect(one.session.sources().find(({ shortFormat }) => shortFormat === 'store')).toMatchObject({
      dbSplitter: ':',
      canSave: true,
    });
    expect((await other.failure('load store.`t` as t')).code).toBe('unknown-source');
  });

  test.each([[null], [{}], [{ shortFormat: 'x' }], [{ shortFormat: 'x', load() {}, params: { a: { type: 'int' } } }]])(
    '%j is no plugin',
    (plugin) => expect(openSession({ plugins: [plugin] })).rejects.toMatchObject({ code: 'invalid-plugin' }),
  );

  test('a source without save refuses one', async () => {
    const { failure } = await testSession();
    expect((await failure('select 1 a as t; save t as jsonStr.`x`')).message).toBe('save is not supported by jsonStr');
  });
});

describe.each(ENGINES)('tables on %s', (engine) => {
  const sessionOver = (load: DataSource['load']) => testSession({ engine, plugins: [{ shortFormat: 'x', load }] });

  test('every type survives the way in and out', async () => {
    const row = {
      id: 9007199254740993n,
      price: '12345678901234567890.10',
      day: '2024-02-29',
      at: '2024-02-29T01:02:03.000004Z',
      text: '\ufeff\0',
      empty: '',
      nothing: null,
      bytes: Buffer.from([0, 255]),
      list: [[1, null], null, []],
      map: new Map([['__proto__', { a: 0.1, constructor: null }]]),
    };
    const schema = `id bigint, price decimal(22,2), day date, at timestamp, text string, empty string, nothing string,
      bytes binary, list array<array<int>>, map map<string, struct<a: float, constructor: string>>`;
    const { session } = await sessionOver(() => tableFromRows(schema, [row]));
    expect(await (await session.run('load x.`` as t; select * from t order by id')).rows()).toEqual([row]);
  });

  test.each([
    ['id bigint', 2 ** 53],
    ['id int', 1.5],
    ['id decimal(3,1)', '1.25'],
    ['id string', 1],
    ['id date', '2023-02-29'],
  ])('%s refuses %s rather than change it', async (schema, id) => {
    const { failure } = await sessionOver(() => tableFromRows(schema, [{ id }]));
    expect((await failure('load x.`` as t')).code).toBe('invalid-value');
  });

  test('columns, filters and limits are pushed down only where every use of the table allows', async () => {
    const requests = [];
    const { text } = await sessionOver(() =>
      tableFromRows('a int, b string, c int', ({ columns, filters, limit }) => {
        requests.push({ columns: columns.map(({ name }) => name), filters, limit });
        return [
          [1, 'x', 0],
          [2, 'y', 0],
          [3, 'z', 0],
        ];
      }),
    );
    expect(await text("load x.`` as t; select b from t where 1 < a and b in ('z', 'q') and a + 1 > 0 limit 5")).toEqual(
      [['z']],
    );
    expect(await text('select c from t limit 1 offset 1')).toEqual([['0']]);
    expect(await text('select a from t where a = 1 union all select a from t where a = 3')).toEqual([['1'], ['3']]);
    expect(await text('select count(*) from t')).toEqual([['3']]);
    expect(requests).toEqual([
      {
        columns: ['a', 'b'],
        filters: [
          { column: 'a', operator: '>', value: 1 },
          { column: 'b', operator: 'in', values: ['z', 'q'] },
        ],
      },
      { columns: ['c'], filters: [], limit: 2 },
      { columns: ['a'], filters: [] },
      { columns: [], filters: [] },
    ]);
  });

  test('a source that fails midway fails the query, at its load', async () => {
    const { failure } = await sessionOver(() =>
      tableFromRows('id int', function* () {
        for (let id = 0; id < 5000; id++) yield { id };
        throw new Error('connection lost');
      }),
    );
    expect(await failure('\nload x.`` as t;\nselect count(*) from t')).toMatchObject({
      code: 'source-failed',
      message: 'x: connection lost',
      location: { line: 2 },
    });
  });

  test('a table that breaks the contract is refused', async () => {
    const wide = await sessionOver(() => ({ columns: parseSchema('a int, b int'), read: () => [[[1, 2]]] }));
    expect((await wide.failure('load x.`` as t; select b from t')).code).toBe('invalid-plugin');
    const untyped = await sessionOver(() => ({ columns: [{ name: 'a', type: 'int' }], read: () => [] }));
    expect((await untyped.failure('load x.`` as t')).code).toBe('invalid-plugin');
  });
});

test('an endless source streams with back-pressure, and is closed when the reader stops', async () => {
  let [produced, isClosed] = [0, false];
  const endless = function* () {
    try {
      for (;;) yield { id: produced++ };
    } finally {
      isClosed = true;
    }
  };
  const { session } = await testSession({
    plugins: [{ shortFormat: 'x', load: () => tableFromRows('id int', endless) }],
  });
  for await (const batch of await session.run('load x.`` as t; select id * 2 n from t where id > 0')) {
    expect(batch[0]).toEqual({ n: 2 });
    break;
  }
  expect([produced, isClosed]).toEqual([2048, true]);
});
