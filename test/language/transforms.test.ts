import { describe, expect, test } from 'vitest';
import { defineTransform, quoted } from '../../src/index.js';
import { testSession } from '../support/sessions.js';

describe.each(['auto', 'duckdb'] as const)('on %s', (engine) => {
  async function run(table: string, transform: string, options = '', query = 'select * from out') {
    const { session } = await testSession({ engine });
    return (
      await session.run(`select * from ${table} as t; run t as ${transform}.\`\` where ${options} as out; ${query}`)
    ).rows();
  }

  const JSON_CELLS = `values (1, '{"b": 9007199254740993, "a": {"x": [1, 2.5]}}'), (2, null), (3, '{"b": null, "é": "ü"}') v(id, j)`;

  test('JsonExpandExt gives strings, or one struct', async () => {
    expect(await run(JSON_CELLS, 'JsonExpandExt', 'inputCol="J"')).toEqual([
      { id: 1, a: '{"x": [1, 2.5]}', b: '9007199254740993', é: null },
      { id: 2, a: null, b: null, é: null },
      { id: 3, a: null, b: null, é: 'ü' },
    ]);
    expect(
      await run(JSON_CELLS, 'JsonExpandExt', 'inputCol="j" and structColumn="true"', 'select j from out limit 2'),
    ).toEqual([{ j: { a: { x: [1, 2.5] }, b: 9007199254740993n, é: null } }, { j: null }]);
  });

  const FAMILY = 'values (1, null), (2, 1), (3, 1), (4, 3), (5, 5), (7, 0) v(id, parent)';
  const TREE = 'idCol="id" and parentIdCol="parent"';

  test('TreeBuildExt nests each root, or lists the descendants of each node', async () => {
    const leaf = (id, parentID) => ({ children: [], id, level: 0n, parentID });
    expect(await run(FAMILY, 'TreeBuildExt', `${TREE} and topLevelMark="0"`)).toEqual([
      {
        children: [leaf(2, 1), { children: [leaf(4, 3)], id: 3, level: 1n, parentID: 1 }],
        id: 1,
        level: 2n,
        parentID: null,
      },
      leaf(7, 0),
    ]);
    expect(
      await run(FAMILY, 'TreeBuildExt', `${TREE} and treeType="nodeTreePerRow"`, 'select * from out where level > 0'),
    ).toEqual([
      { id: '1', level: 2, children: ['2', '3', '4'] },
      { id: '3', level: 1, children: ['4'] },
    ]);
  });

  test("RateSampler splits each label's rows by count, the same way on every read", async () => {
    const counts =
      'select label, __split__ part, count(*) n from out join (select id, __split__ again from out) using (id) where again = __split__ group by all order by all';
    expect(
      await run('(select id, id div 100 label from range(120))', 'RateSampler', 'sampleRate="0.75, 0.25"', counts),
    ).toEqual([
      { label: 0n, part: 0, n: 75n },
      { label: 0n, part: 1, n: 25n },
      { label: 1n, part: 0, n: 15n },
      { label: 1n, part: 1, n: 5n },
    ]);
    expect(
      await run(
        '(select id label from range(9))',
        'RateSampler',
        'sampleRate="0,1" and isSplitWithSubLabel="false"',
        'select distinct __split__ part from out',
      ),
    ).toEqual([{ part: 1 }]);
  });

  test('DataTranspose pivots by sum, and unpivots with nulls', async () => {
    const scores =
      "values ('ann', 'm`x', 1), ('ann', 'm`x', 2), ('ann', 'art', 5), ('bo', 'art', 7) v(name, subject, score)";
    const pivot = 'method="pivot" and indexCols="name" and inputCol="subject" and aggCol="score"';
    expect(await run(scores, 'DataTranspose', pivot, 'select * from out order by name')).toEqual([
      { name: 'ann', art: 5n, 'm`x': 3n },
      { name: 'bo', art: 7n, 'm`x': null },
    ]);
    const unpivot = 'method="unpivot" and indexCols="id" and unPivotCols="a, b" and mergedCol="k" and aggCol="v"';
    expect(await run('values (1, 2, null, 4) v(id, a, b, c)', 'DataTranspose', unpivot)).toEqual([
      { id: 1, k: 'a', v: 2 },
      { id: 1, k: 'b', v: null },
    ]);
  });

  test('DataSummary gives a row for each column', async () => {
    const table =
      "values (1, 'bb', array(1)), (2, '', null), (2, 'a', null), (10, null, null), (null, 'ccc', null) v(n, s, list)";
    const [n, s, list] = await run(table, 'DataSummary');
    expect(n).toEqual({
      columnName: 'n',
      mode: '2',
      uniqueValueRatio: '0.75',
      nullValueRatio: '0.2',
      blankValueRatio: '0.0',
      mean: '3.75',
      nonNullCount: '4',
      standardDeviation: '4.19',
      standardError: '2.1',
      max: '10',
      min: '1',
      maximumLength: '',
      minimumLength: '',
      primaryKeyCandidate: '0',
      dataLength: '4',
      dataType: 'integer',
      ordinalPosition: '1',
      '%25': '1.75',
      median: '2.00',
      '%75': '4.00',
    });
    expect(s).toMatchObject({
      mode: 'a',
      blankValueRatio: '0.2',
      nonNullCount: '3',
      mean: '',
      max: 'ccc',
      minimumLength: '1',
      dataLength: '3',
      primaryKeyCandidate: '1',
      median: '',
    });
    expect(list).toMatchObject({ dataType: 'array', nullValueRatio: '0.8', ordinalPosition: '3' });
    expect(
      await run('(select id from range(0))', 'DataSummary', 'metrics="mean, datatype, 75%" and roundAt="1"'),
    ).toEqual([{ columnName: 'id', mean: '', dataType: 'long', '%75': '' }]);
  });

  test('UniqueIdentifier adds or replaces a column', async () => {
    const table = "(select * from values ('a', 0), ('b', 0) v(s, n) order by s desc)";
    expect(
      JSON.stringify(
        await run(table, 'UniqueIdentifier', '', 'select cast(Unique_ID as int), * except (Unique_ID) from out'),
      ),
    ).toBe('[{"Unique_ID":1,"s":"b","n":0},{"Unique_ID":2,"s":"a","n":0}]');
    expect(await run(table, 'UniqueIdentifier', 'source="replace" and columnName="N"')).toEqual([
      { s: 'b', n: 1n },
      { s: 'a', n: 2n },
    ]);
  });
});

test('SyntaxAnalyzeExt finds the tables of a query, less those of its with', async () => {
  const { text } = await testSession();
  const sql = 'with w as (select * from b) select (select 1 from db.c) from a join w on a.x in (table b)';
  expect((await text(`run command as SyntaxAnalyzeExt.\`\` where sql="${sql}"`)).flat()).toEqual(['b', 'db.c', 'a']);
});

test('a plugin is a transform for run, train and predict, with options on either side of the name', async () => {
  const above = defineTransform({
    name: 'Above',
    params: {
      column: { type: 'string', required: true, description: '' },
      least: { type: 'integer', default: 0, description: '' },
    },
    run: (input, { params }) =>
      input.query(`select * from input where ${quoted(params.column)} > :least`, { least: params.least }),
  });
  const { text, warnings } = await testSession({ plugins: [above] });
  const script =
    'select * from range(4) as t; train t as Above.`` where column="id" as u; predict u into Above.`` as v where column="id" and least="1" and lest="2"; table v';
  expect([await text(script), warnings()]).toMatchObject([[['2'], ['3']], [{ hint: 'did you mean least?' }]]);
});

test.each([
  [`values ('{"a":') v(j)`, 'JsonExpandExt.`` where inputCol="j"', 'Corrupted JSON in column j'],
  [
    `values (1, '{"a":1}') v(a, j)`,
    'JsonExpandExt.`` where inputCol="j"',
    'the result would have two columns called a',
  ],
  [
    'values (1, 2), (2, 1) v(a, b)',
    'TreeBuildExt.`` where idCol="a" and parentIdCol="b"',
    'the parents of 1 go round in a circle',
  ],
  [
    'values (1, 2), (1, 3) v(a, b)',
    'TreeBuildExt.`` where idCol="a" and parentIdCol="b"',
    'the id 1 is on more than one row',
  ],
  [
    '(select id a, nullif(id - 1, -1) b from range(50))',
    'TreeBuildExt.`` where idCol="a" and parentIdCol="b"',
    'the tree is more than 40 levels deep',
  ],
  [
    'values (1) v(label)',
    'RateSampler.`` where sampleRate="0.5,0.4"',
    'sampleRate must be two shares that add up to 1, as in "0.9,0.1"',
  ],
  ['values (1) v(unique_id)', 'UniqueIdentifier.``', 'the column Unique_ID exists already'],
  ['values (1) v(a)', 'DataSummary.`` where metrics="men"', 'unknown metric men'],
  [
    'values (1) v(a)',
    'DataTranspose.`` where method="pivot" and indexCols="a" and aggCol="a"',
    'pivot needs the option inputCol',
  ],
  ['values (1) v(a)', 'TableRepartition.`` where partitionCols="b" and partitionNum="2"', 'unknown column b'],
  ['values (1) v(a)', 'TableRepartition.``', 'TableRepartition needs the option partitionNum'],
])('%s as %s is refused', async (table, transform, message) => {
  const error = await (await testSession()).failure(`select * from ${table} as t;\nrun t as ${transform} as out`);
  expect([error.message, error.location.line]).toEqual([message, 2]);
});
