import { describe, expect, test } from 'vitest';
import { ngql, standIn } from './client.mjs';
import { edges, onStandIn, sessionOn, sorted, spareSpace, useNebula, useSpace, vertices } from './support.js';

useNebula();
const TAGS = ['plain', 'modes', 'changed', 'many', 'gone', 'ordered', 'wide', 'rejects', 'untouched', 'limited'];
const space = useSpace(
  'FIXED_STRING(8)',
  [
    ...TAGS.map((tag) => `CREATE TAG ${tag}(name string, n int)`),
    'CREATE TAG keyed(id string NOT NULL, n int NOT NULL DEFAULT 7)',
    'CREATE TAG place(at_ geography)',
    'CREATE EDGE knows(w double); CREATE EDGE likes(); CREATE EDGE full(a string, b string, r int)',
  ].join(';'),
);
const integers = useSpace('INT64', 'CREATE TAG named(name string); CREATE TAG bare(); CREATE EDGE link()');

const saveTo = (label: string, options = '', mode = 'append'): string =>
  `save ${mode} t as nebula.\`g.${label}\` where vertexField="id" ${options && `and ${options}`};`;
const EDGE = 'type="edge" and srcVertexField="a" and dstVertexField="b"';

test('columns become properties of the same name, and the id stays out', async () => {
  const kolo = await sessionOn(space);
  await kolo.text(
    `select 7 as ID, 'Ann' as Name as t; ${saveTo('plain', 'type="VERTEX" and operateType="write"', '')}`,
  );
  expect(await vertices(space, 'plain', 'name', 'n')).toEqual([{ id: '7', name: 'Ann', n: null }]);
  await kolo.text(
    `select 'k' as id as t; save t as nebula.\`g\` where label="keyed" and vertexField="id" and vidAsProp="true";`,
  );
  expect(await ngql('FETCH PROP ON keyed "k" YIELD keyed.id AS id, keyed.n AS n', space)).toEqual([{ id: 'k', n: 7n }]);
});

test('the modes replace or keep a row, and never touch the others', async () => {
  const kolo = await sessionOn(space);
  const after = async (id: string, n: number, options: string, mode: string) => {
    await kolo.text(`select '${id}' as id, ${n} as n as t; ${saveTo('modes', options, mode)}`);
    return (await vertices(space, 'modes', 'n')).map((row) => `${row.id}${row.n}`).join();
  };
  expect(await after('a', 1, '', 'append')).toBe('a1');
  expect(await after('a', 2, '', 'append')).toBe('a2');
  expect(await after('a', 3, '', 'ignore')).toBe('a2');
  expect(await after('a', 4, 'overwrite="false"', 'append')).toBe('a2');
  expect(await after('b', 5, '', 'ignore')).toBe('a2,b5');
  expect(kolo.warnings()).toEqual([]);
  expect(await after('b', 6, '', 'overwrite')).toBe('a2,b6');
  expect(kolo.warnings()).toMatchObject([{ message: expect.stringContaining('the other rows of modes stay') }]);
});

test('update needs the row, upsert does not, and both keep other properties', async () => {
  await ngql('INSERT VERTEX changed(name, n) VALUES "a":("Ann", 1)', space);
  const kolo = await sessionOn(space);
  await kolo.given('id string, n int', [
    ['x', 9],
    ['a', 2],
  ]);
  await kolo.text(
    saveTo('changed', 'writeMode="update" and maxErrors="1" and errorPath="bad.json" and parallelism="1"'),
  );
  expect(await vertices(space, 'changed', 'name', 'n')).toEqual([{ id: 'a', name: 'Ann', n: 2n }]);
  expect(await kolo.text('load json.`bad.json` as b; select row.id, reason from b as r;')).toEqual([
    ['x', expect.stringContaining('not found')],
  ]);
  await kolo.text(saveTo('changed', 'writeMode="upsert"'));
  expect(await vertices(space, 'changed', 'name', 'n')).toEqual([
    { id: 'a', name: 'Ann', n: 2n },
    { id: 'x', name: null, n: 9n },
  ]);
});

test('more upserts than a request may hold', async () => {
  const kolo = await sessionOn(space);
  const rows = sorted(Array.from({ length: 1200 }, (_, n) => ({ id: `m${n}`, n: BigInt(n) })));
  await kolo.given('id string, n bigint', rows);
  await kolo.text(saveTo('many', 'writeMode="upsert" and parallelism="1" and disableWriteLog="false"'));
  expect(await vertices(space, 'many', 'n')).toEqual(rows);
  expect(
    kolo.events.filter((event) => 'message' in event && /^upsert of \d+ in many took/.test(event.message)),
  ).toHaveLength(10);
});

test('edges are inserted, updated, upserted and deleted by their rank', async () => {
  const kolo = await sessionOn(space);
  await ngql('INSERT VERTEX plain() VALUES "p":(), "q":()', space);
  const after = async (rows: unknown[][], options: string) => {
    await kolo.given('a string, b string, r int, w double', rows);
    await kolo.text(`save append t as nebula.\`g.knows\` where ${EDGE} and ${options};`);
    return (await edges(space, 'knows', 'w')).map((edge) => Object.values(edge).join(' '));
  };
  expect(
    await after(
      [
        ['p', 'q', 0, 1],
        ['p', 'q', -1, 2],
      ],
      'rankFiled="r"',
    ),
  ).toEqual(['p q -1 2', 'p q 0 1']);
  expect(await after([['p', 'q', -1, 3]], 'rankField="r" and writeMode="update"')).toEqual(['p q -1 3', 'p q 0 1']);
  expect(await after([['q', 'p', 5, 4]], 'rankField="r" and writeMode="upsert"')).toEqual([
    'p q -1 3',
    'p q 0 1',
    'q p 5 4',
  ]);
  expect(await after([['p', 'q', -1, 0]], 'rankField="r" and writeMode="delete"')).toEqual(['p q 0 1', 'q p 5 4']);
  await kolo.text(
    `select a, b, r from t as t; save t as nebula.\`g.full\` where ${EDGE} and rankField="r" and srcAsProp="true" and dstAsProp="true" and rankAsProp="true";`,
  );
  expect(await ngql('FETCH PROP ON full "p"->"q"@-1 YIELD properties(edge) AS p', space)).toEqual([
    { p: { a: 'p', b: 'q', r: -1n } },
  ]);
});

test("a vertex's edges are deleted only with deleteEdge", async () => {
  await ngql(
    'INSERT VERTEX gone() VALUES "g1":(), "g2":(), "g3":(); INSERT EDGE likes() VALUES "g3"->"g1":(), "g3"->"g2":()',
    space,
  );
  const kolo = await sessionOn(space);
  await kolo.text(`select 'g1' as id, 1 as unrelated as t; ${saveTo('gone', 'writeMode="delete"')}`);
  await kolo.text(`select 'g2' as id as t; ${saveTo('gone', 'writeMode="delete" and deleteEdge="true"')}`);
  expect(await vertices(space, 'gone')).toEqual([{ id: 'g3' }]);
  expect(await ngql('FETCH PROP ON likes "g3"->"g1", "g3"->"g2" YIELD dst(edge) AS d', space)).toEqual([{ d: 'g1' }]);
});

test("the hash policy gives the server's own hash", async () => {
  const kolo = await sessionOn(integers);
  await kolo.given('name string', [['a'], ['中文']]);
  await kolo.text(`
    save t as nebula.\`g.named\` where vertexField="name" and vidPolicy="hash" and vidAsProp="true";
    select 'a' as a, '中文' as b as t;
    save t as nebula.\`g.link\` where ${EDGE} and srcPolicy="hash" and dstPolicy="hash";`);
  const [a, chinese] = [4993892634952068459n, -8591787916246384322n];
  expect(await vertices(integers, 'named', 'name')).toEqual([
    { id: chinese, name: '中文' },
    { id: a, name: 'a' },
  ]);
  expect(await edges(integers, 'link')).toEqual([{ s: a, d: chinese, r: 0n }]);
});

test('ids that would be cut, merged or made up are rejected rows', async () => {
  const reasons = 'load json.`bad.json` as b; select row.id from b order by number as r;';
  const texts = await sessionOn(space);
  await texts.given('id string', [['12345678'], ['éééé1'], [null], ['a\0b']]);
  await texts.text(saveTo('rejects', 'maxErrors="9" and errorPath="bad.json"'));
  expect([await vertices(space, 'rejects'), await texts.text(reasons)]).toEqual([
    [{ id: '12345678' }],
    [['éééé1'], [null], ['a\0b']],
  ]);
  const numbers = await sessionOn(integers);
  await numbers.given('id string', [['7'], ['007'], ['x'], ['7.5']]);
  await numbers.text(saveTo('bare', 'maxErrors="9" and errorPath="bad.json"'));
  expect([await vertices(integers, 'bare'), await numbers.text(reasons)]).toEqual([
    [{ id: 7n }],
    [['007'], ['x'], ['7.5']],
  ]);
});

test('rows that only the server can judge are found in their batch', async () => {
  const kolo = await sessionOn(space);
  const rows = Array.from({ length: 300 }, (_, n) => [
    `w${n}`,
    n % 100 === 7 ? 'Please retry later' : `POINT(${n % 90} 1)`,
  ]);
  await kolo.given('id string, at_ string', rows);
  await kolo.text(saveTo('place', 'maxErrors="3" and errorPath="bad.json"'));
  expect(await vertices(space, 'place')).toHaveLength(297);
  expect((await kolo.text('load json.`bad.json` as b; select row.id from b order by number as r;')).flat()).toEqual([
    'w7',
    'w107',
    'w207',
  ]);
});

test('the last row of an id wins', async () => {
  const kolo = await sessionOn(space);
  await kolo.given(
    'id string, n int',
    Array.from({ length: 2000 }, (_, n) => [`o${n % 5}`, n]),
  );
  await kolo.text(saveTo('ordered', 'batch="7"'));
  expect((await vertices(space, 'ordered', 'n')).map(({ n }) => n)).toEqual([1995n, 1996n, 1997n, 1998n, 1999n]);
});

test('large rows are spread over requests, and one that fits in none is rejected', async () => {
  const kolo = await sessionOn(space);
  await kolo.text(`select concat('w', n) as id, repeat('é', if(n = 3, 2100000, 400000)) as name from (select explode(sequence(1, 9)) as n) as t;
    ${saveTo('wide', 'parallelism="1" and maxErrors="1" and errorPath="bad.json"')}`);
  expect(await kolo.text('load nebula.`g.wide` as w; select count(*), min(length(name)) from w as r;')).toEqual([
    ['8', '400000'],
  ]);
  expect(await kolo.text('load json.`bad.json` as b; select row.id from b as r;')).toEqual([['w3']]);
});

onStandIn("a server's smaller request limit", () => {
  test.each([
    ['is kept when it is given', 'maxRequestBytes="1000"', (largest: number) => largest <= 1000],
    ['is found by halving', '', (largest: number) => largest > 1000],
  ])('%s', async (_, option, isExpected) => {
    await standIn('reset', { largest_request: 1000 });
    const kolo = await sessionOn(space);
    const rows = sorted(Array.from({ length: 500 }, (_, n) => ({ id: `l${n}`, name: `中${option.length}` })));
    await kolo.given('id string, name string', rows);
    await kolo.text(saveTo('limited', option));
    expect(isExpected((await standIn('stats')).largest)).toBe(true);
    expect(await vertices(space, 'limited', 'name')).toEqual(rows);
  });
});

test.each([
  ["'a' as id, 1 as nmae", saveTo('untouched'), 'has no property nmae', 'did you mean name?'],
  ["'a' as id, true as n", saveTo('untouched'), 'n (boolean) cannot be a property of type int64', 'cast'],
  ["'a' as id, 1 as n, 2 as N", saveTo('untouched'), 'two columns give the property n', ''],
  ["'a' as key", saveTo('untouched'), 'vertexField names the unknown column id', 'key'],
  ["'a' as id", saveTo('untuoched'), 'has no tag untuoched', 'did you mean untouched?'],
  ["'a' as id", saveTo('elsewhere'), 'has no tag elsewhere', 'createSchema'],
  ["'a' as id", saveTo('knows'), 'knows is an edge type', ''],
  ["'a' as id", saveTo('keyed'), 'needs the property id', 'vidAsProp'],
  ["'a' as id", saveTo('untouched', 'spaceName="nowhere"'), 'no space nowhere', 'createSchema'],
  ["'a' as id", saveTo('untouched', 'vidPolicy="hash"'), 'hash policy gives integers', 'INT64'],
  ["'a' as id", saveTo('untouched', 'vidType="int64"'), 'has FIXED_STRING(8)', ''],
  ["'a' as id", saveTo('untouched', 'writeMode="update"'), 'needs a column to set', ''],
])('refuses before writing: %s, %s', async (columns, statement, message, hint) => {
  const error = await (await sessionOn(space)).failure(`select ${columns} as t; ${statement}`);
  expect([error.message, error.hint ?? '']).toEqual([expect.stringContaining(message), expect.stringContaining(hint)]);
  expect(await vertices(space, 'untouched')).toEqual([]);
});

describe('createSchema', () => {
  const vidTypeOf = async (name: string) => (await ngql(`DESCRIBE SPACE ${name}`))[0]['Vid Type'];

  test('makes a space and a tag that hold every column', async () => {
    const made = spareSpace();
    const kolo = await sessionOn(made);
    await kolo.text(`select 'a' as id, true as b, 1y as i, 1L as l, float(1) as f, 1.5 as small, 0.12345678901234567890 as large,
      date '2024-02-29' as d, timestamp '1960-01-01 00:00:00.000001' as ts, interval 1 day as span, array('x') as list, null as nothing as t;
      ${saveTo('all', 'createSchema="true" and spacePartitions="5" and replicaFactor="1"')}`);
    expect(await ngql(`DESCRIBE SPACE ${made}`)).toMatchObject([
      { 'Vid Type': 'FIXED_STRING(64)', 'Partition Number': 5n },
    ]);
    expect((await ngql('DESCRIBE TAG `all`', made)).map(({ Type }) => Type).join(' ')).toBe(
      'bool int8 int64 float double string date datetime duration string string',
    );
    expect(await kolo.text('load nebula.`g.all` as l;')).toEqual([
      [
        'a',
        'true',
        '1',
        '1',
        '1.0',
        '1.5',
        '0.12345678901234567890',
        '2024-02-29',
        '1960-01-01T00:00:00.000001',
        'P0MT86400.000000000S',
        '["x"]',
        null,
      ],
    ]);
  });

  test.each([
    ['1', '', 'INT64'],
    ["'a'", ' and vidPolicy="hash"', 'INT64'],
    ['1', ' and vidType="fixed_string(12)"', 'FIXED_STRING(12)'],
  ])('for the id %s%s, the space has %s', async (id, option, vidType) => {
    const made = spareSpace();
    await (await sessionOn(made)).text(`select ${id} as id as t; ${saveTo('v', `createSchema="true"${option}`)}`);
    expect([await vidTypeOf(made), (await vertices(made, 'v')).length]).toEqual([vidType, 1]);
  });

  test('creates nothing for a table that cannot be saved, and never alters a tag', async () => {
    const made = spareSpace();
    const kolo = await sessionOn(made);
    expect(
      (await kolo.failure(`select 1 as id, 2 as \`a.b\` as t; ${saveTo('v', 'createSchema="true"')}`)).message,
    ).toContain('cannot be a name');
    await expect(vidTypeOf(made)).rejects.toThrow('not existed');
    const existing = `createSchema="true" and spaceName="${space}"`;
    expect((await kolo.failure(`select 'a' as id, 2 as extra as t; ${saveTo('untouched', existing)}`)).code).toBe(
      'unknown-column',
    );
  });

  onStandIn('slow heartbeats', () => {
    test('are waited for, with no write tried early', async () => {
      await standIn('reset', { heartbeat: 0.4 });
      const made = spareSpace();
      await (await sessionOn(made)).text(`select 1 as id as t; ${saveTo('v', 'createSchema="true" and retries="0"')}`);
      expect([(await standIn('stats')).writes, await vertices(made, 'v')]).toEqual([1, [{ id: 1n }]]);
    });

    test('are given up on after schemaTimeout', async () => {
      await standIn('reset', { heartbeat: 60 });
      const error = await (await sessionOn(spareSpace())).failure(
        `select 1 as id as t; ${saveTo('v', 'createSchema="true" and schemaTimeout="200"')}`,
      );
      expect(error.message).toContain('still not usable after 200 ms');
    });
  });
});
