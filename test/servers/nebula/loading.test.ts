import { beforeAll, describe, expect, test } from 'vitest';
import { define, ngql, standIn } from './client.mjs';
import { onStandIn, sessionOn, useNebula, useSpace } from './support.js';

useNebula();
const space = useSpace(
  'INT64',
  `CREATE TAG scanned(name string, n int); CREATE TAG indexed(name string, n int); CREATE TAG INDEX by_tag ON indexed();
  CREATE EDGE walked(w double); CREATE EDGE listed(w double); CREATE EDGE INDEX by_edge ON listed();
  CREATE TAG vacant(at_ datetime, ok bool); CREATE TAG old(); CREATE EDGE older(); CREATE EDGE one(w double)`,
);
const IDS = Array.from({ length: 2500 }, (_, index) => index - 1000);
const VERTICES = IDS.map((id) => [`${id}`, `v${id}`, id % 3 ? `${id}` : null]).sort();
const EDGES = IDS.map((id) => [`${id}`, '0', `${id % 2 || 0}`, `${id}.5`]).sort();

beforeAll(async () => {
  for (const tag of ['scanned', 'indexed'])
    await ngql(
      `INSERT VERTEX ${tag}(name, n) VALUES ${VERTICES.map(([id, name, n]) => `${id}:("${name}", ${n})`)}`,
      space,
    );
  for (const type of ['walked', 'listed'])
    await ngql(
      `INSERT EDGE ${type}(w) VALUES ${EDGES.map(([src, dst, rank, w]) => `${src}->${dst}@${rank}:(${w})`)}`,
      space,
    );
  await ngql('INSERT EDGE one(w) VALUES 1->2@3:(0.5)', space);
});

const columnsOf = ({ columns }: { columns: readonly { name: string; type: unknown }[] }): string =>
  columns.map(({ name, type }) => `${name} ${type}`).join(', ');

describe.each([
  ['scanned', '_vertexId string, name string, n bigint', VERTICES],
  ['indexed', '_vertexId string, name string, n bigint', VERTICES],
  ['walked', '_srcId string, _dstId string, _rank bigint, w double', EDGES],
  ['listed', '_srcId string, _dstId string, _rank bigint, w double', EDGES],
])('%s', (label, columns, rows) => {
  test.each(['limit="10"', 'partitionNumber="7"'])('loads every row once with %s', async (option) => {
    const kolo = await sessionOn(space);
    const result = await kolo.session.run(`load nebula.\`g.${label}\` where ${option} as t;`);
    expect(columnsOf(result)).toBe(columns);
    expect((await result.text()).sort()).toEqual(rows);
    expect(kolo.warnings().map(({ message }) => message)).toEqual(
      label === 'walked' ? [expect.stringContaining('has no index')] : [],
    );
  });

  test('gives the same answers with columns and limits pushed down', async () => {
    const kolo = await sessionOn(space);
    await kolo.session.run(`load nebula.\`g.${label}\` as t;`);
    expect(await kolo.text('select count(*) from t as r;')).toEqual([['2500']]);
    expect(rows).toEqual(expect.arrayContaining(await kolo.text('select * from t limit 3 as r;')));
    expect(await kolo.text('select * from t limit 3 as r;')).toHaveLength(3);
    expect(await kolo.text('select * from t limit 9000 as r;')).toHaveLength(2500);
  });
});

test('returnCols and noColumn choose the properties, and an empty tag keeps its columns', async () => {
  const { session, text, failure } = await sessionOn(space);
  expect(
    await text('load nebula.`g.scanned` where returnCols="n, name" as t; select * from t where n = 4 as r;'),
  ).toEqual([['4', '4', 'v4']]);
  expect(await text('load nebula.`g.one` where noColumn="true" and type="edge" as t;')).toEqual([['1', '2', '3']]);
  const vacant = await session.run(
    'load nebula.`g` where label="vacant" and returnCols="" and metaAddress="127.0.0.1:1" as t;',
  );
  expect([columnsOf(vacant), await vacant.text()]).toEqual(['_vertexId string, at_ string, ok boolean', []]);
  expect((await failure('load nebula.`g.scanned` where returnCols="nmae" as t;')).hint).toBe('did you mean name?');
  expect((await failure('load nebula.`g.scaned` as t;')).hint).toBe('did you mean scanned?');
});

test.each([
  ['old', 'TAG', 'INSERT VERTEX old() VALUES 1:(), 2:()'],
  ['older', 'EDGE', 'INSERT EDGE older() VALUES 1->2:(), 2->1:()'],
])('an index on %s that lacks older rows is an error until it is rebuilt', async (label, word, insert) => {
  await ngql(insert, space);
  await define(`CREATE ${word} INDEX late_${label} ON ${label}()`, space);
  const { text, failure } = await sessionOn(space);
  const error = await failure(`load nebula.\`g.${label}\` as t;`);
  expect([error.message, error.hint]).toEqual([
    expect.stringContaining('holds only 0 of at least 2 rows'),
    expect.stringContaining(`REBUILD ${word} INDEX`),
  ]);
  await define(`REBUILD ${word} INDEX late_${label}`, space);
  expect(await text(`load nebula.\`g.${label}\` as t;`)).toHaveLength(2);
});

describe('ngql', () => {
  test.each([
    'MATCH ()-[e:one]->() RETURN e LIMIT 9',
    'MATCH ()-[e:one]->() RETURN [e], NULL LIMIT 9',
    'MATCH p = ()-[e:one]->() RETURN p',
    'MATCH p = ()<-[e:one]-() RETURN p',
    'MATCH ()-[e]->() RETURN e',
  ])('with a label, takes its edges from %s', async (query) => {
    const { text } = await sessionOn(space);
    expect(await text(`load nebula.\`g.one\` where type="edge" and ngql="${query}" as t;`)).toEqual([
      ['1', '2', '3', '0.5'],
    ]);
  });

  test("without a label, gives the query's columns, typed by all rows", async () => {
    const { session, rows } = await sessionOn(space);
    const result = await session.run(
      'load nebula.`g` where ngql="LOOKUP ON indexed YIELD id(vertex) AS id, indexed.n AS n, indexed.name AS name" as t;',
    );
    expect(columnsOf(result)).toBe('id bigint, n bigint, name string');
    expect(await rows('select count(n) as n, count(*) as total from t as r;')).toEqual([{ n: 1667n, total: 2500n }]);
    const nested = `FETCH PROP ON one 1->2@3 YIELD edge AS e, [9007199254740993, NULL, 'a'] AS l, {b: 1.0, a: true} AS m`;
    expect(await rows(`load nebula.\`g\` where ngql="${nested}" as t;`)).toEqual([
      {
        e: '{"type":"one","src":1,"dst":2,"rank":3,"properties":{"w":0.5}}',
        l: '[9007199254740993,null,"a"]',
        m: '{"a":true,"b":1.0}',
      },
    ]);
    const none = await session.run('load nebula.`g` where ngql="FETCH PROP ON one 8->9 YIELD src(edge) AS s" as t;');
    expect([columnsOf(none), await none.text()]).toEqual(['s string', []]);
  });

  test.each([
    ['g', 'MACTH (v) RETURN v', 'SyntaxError'],
    ['g', 'LOOKUP ON walked YIELD src(edge) AS s', 'no index'],
    ['g', "YIELD date('x') AS d", 'BAD_DATA'],
    ['g.one', 'YIELD 1 AS x', 'must give vertices, edges, paths'],
  ])('reports what is wrong with %s: %s', async (path, query, message) => {
    expect(
      (await (await sessionOn(space)).failure(`load nebula.\`${path}\` where ngql="${query}" as t;`)).message,
    ).toContain(message);
  });
});

onStandIn('a server that refuses scans', () => {
  test('loads through an index, and warns that it is unchecked', async () => {
    await standIn('reset', { scans_need_limit: true });
    const kolo = await sessionOn(space);
    expect((await kolo.text('load nebula.`g.indexed` as t;')).sort()).toEqual(VERTICES);
    expect(kolo.warnings()).toMatchObject([{ message: expect.stringContaining('cannot check') }]);
  });

  test('says which index to create', async () => {
    await standIn('fail', {
      on: 'MATCH',
      action: 'refuse',
      message: 'Scan vertices or edges need to specify a limit number',
    });
    expect((await (await sessionOn(space)).failure('load nebula.`g.scanned` as t;')).hint).toContain(
      'CREATE TAG INDEX',
    );
  });
});
