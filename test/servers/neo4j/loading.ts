import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { ENGINES } from '../../support/sessions.js';
import { cypher, graphSession, load, loadQuery, save, single } from './graph.js';
import { relay } from './sockets.js';

/** A proxy that keeps what goes to the server, and counts what comes back. */
async function tap() {
  const traffic = { sent: '', received: 0, port: 0 };
  traffic.port = await relay((client, upstream) => {
    client.on('data', (bytes) => {
      traffic.sent += bytes.toString();
    });
    upstream.on('data', (bytes) => {
      traffic.received += bytes.length;
    });
    client.pipe(upstream).pipe(client);
  });
  return traffic;
}

const fill = (rows: number) => cypher(`UNWIND range(1, ${rows}) AS i CREATE (:Item {id: i, name: 'item number ' + i})`);
const openTransactions = () => single('SHOW TRANSACTIONS YIELD transactionId RETURN count(*) - 1');

const LEAGUE = `CREATE (a:Player {id: 1, name: 'Ada'})-[:PLAYS {since: 2020}]->(t:Team {name: 'Owls'}),
  (:Player:Captain {id: 2, age: 30})-[:PLAYS]->(t), (:Coach {whistle: true})-[:PLAYS]->(t), (:Player {id: 3, idle: true})`;

const MIXED_BAG = `UNWIND range(0, 7) AS i CREATE (:V {id: i,
  n: [null, -1, 0, 5, 9007199254740993, 9007199254740992, 5, 7][i],
  d: [0.0, -0.0, 0.0 / 0.0, 1.5, 2, null, 1.0 / 0.0, -3.5][i],
  s: ['', 'a', 'B', '\\uFFFD', '😀', null, "it's", 'a '][i],
  b: [true, false, null][i % 3], m: [5, '5', true, null][i % 4], day: date('1970-01-03') - duration({days: i}),
  at: datetime(['2020-01-01T12:00Z', '2020-01-01T14:00+02:00', '2020-01-01T07:00-05:00', '2020-01-01T12:00:00.000001Z'][i % 4]),
  local: localdatetime('2020-01-01T12:00') + duration({microseconds: i - 3})})`;

const LITERALS = {
  n: ['5', '9007199254740993'],
  d: ['0d', '1.5d', '2d', "double('NaN')"],
  s: ["''", "'a'", "'\uFFFD'", "'😀'", '"it\'s"'],
  b: ['true'],
  m: ["'5'"],
  day: ["date '1970-01-01'"],
  at: ["timestamp '2020-01-01 12:00:00'"],
  local: ["timestamp_ntz '2020-01-01 12:00:00'"],
};

export function loading() {
  test.each(ENGINES)("labels give the connector's columns on %s", async (engine) => {
    await cypher(LEAGUE);
    const { columns, text } = await graphSession({ engine });
    expect(await columns(load('labels=":Player"'))).toEqual([
      '<id> bigint',
      '<labels> array<string>',
      'age bigint',
      'id bigint',
      'idle boolean',
      'name string',
    ]);
    expect(await text('select id, name, age, size(`<labels>`) from t order by id')).toEqual([
      ['1', 'Ada', null, '1'],
      ['2', null, '30', '2'],
      ['3', null, null, '1'],
    ]);
    expect(await text('select count(*) from t')).toEqual([['3']]);
    expect(await text(`${load('labels="Player:Captain"')} select \`<id>\` from t`)).toEqual([
      [String(await single('MATCH (n:Captain) RETURN id(n)'))],
    ]);
  });

  test("a relationship gives the connector's columns, from the nodes that take part", async () => {
    await cypher(LEAGUE);
    const { columns, text } = await graphSession();
    const plays = 'relationship="PLAYS" and relationship.source.labels=":Player" and relationship.target.labels="Team"';
    expect((await columns(load(plays))).map((column) => column.split(' ')[0]).join(' ')).toBe(
      '<rel.id> <rel.type> <source.id> <source.labels> source.age source.id source.name <target.id> <target.labels> target.name rel.since',
    );
    expect(await text('select `source.id`, `<rel.type>`, `target.name`, `rel.since` from t order by 1')).toEqual([
      ['1', 'PLAYS', 'Owls', '2020'],
      ['2', 'PLAYS', 'Owls', null],
    ]);
    expect(await text(`${load('relationship="PLAYS"')} select count(*), count(\`source.whistle\`) from t`)).toEqual([
      ['3', '1'],
    ]);
    const mapped = load(`${plays} and relationship.nodes.map="true"`);
    expect(
      await text(`${mapped} select \`<source>\`['id'], \`<target>\`['<labels>'] from t where \`rel.since\` = 2020`),
    ).toEqual([['1', '["Team"]']]);
  });

  test.each([
    ['labels', load('labels=":Item"')],
    ['a query', loadQuery('match (n:Item) return n.id as id, n.late as late, n.amount as amount, n.code as code')],
  ])('with %s, the last of many rows counts for the types', async (_, script) => {
    await cypher(`UNWIND range(1, 6000) AS i CREATE (:Item {id: i, amount: i, code: i})`);
    await cypher(`CREATE (:Item {id: 6001, late: date('2020-02-29'), amount: 0.5, code: 'x'})`);
    const { columns, text, warned } = await graphSession();
    expect(await columns(`${script} select late, amount, code from t`)).toEqual([
      'late date',
      'amount double',
      'code string',
    ]);
    expect(await text('select late, amount, code from t where id >= 6000 order by id')).toEqual([
      [null, '6000.0', '6000'],
      ['2020-02-29', '0.5', 'x'],
    ]);
    expect(warned()).toEqual(['code holds values of several types (integer, string), so it loads as string']);
  });

  test('an empty result keeps its columns, and a name that the graph lacks is reported', async () => {
    await cypher(LEAGUE);
    const { columns, text, warned } = await graphSession();
    expect(await columns(loadQuery('match (p:Playr) return p.id as id, p.name'))).toEqual([
      'id string',
      'p.name string',
    ]);
    expect(await text('select * from t')).toEqual([]);
    expect(await columns(load('labels=":Playr"'))).toEqual(['<id> bigint', '<labels> array<string>']);
    expect(await columns(`${load('labels=":Team"')} select name from t where name = 'none'`)).toEqual(['name string']);
    expect(warned()).toEqual(['the graph has no label Playr', expect.stringContaining('no :Playr nodes')]);
  });

  test('a query gives maps, nodes, relationships and paths as structs', async () => {
    await cypher(LEAGUE);
    const { text } = await graphSession();
    const query = `match path = (p:Player)-[r]->() return p, r, path, {id: p.id, tags: [[p.name]], __proto__: 1} as m`;
    const select = 'select p.name, r.since, r.`<rel.type>`, path.nodes[1].name, m from t order by p.id';
    expect(await text(loadQuery(query) + select)).toEqual([
      ['Ada', '2020', 'PLAYS', 'Owls', '{1, 1, [[Ada]]}'],
      [null, null, 'PLAYS', 'Owls', '{1, 2, [[null]]}'],
    ]);
  });

  test('schema.strategy="string" loads properties as text', async () => {
    await cypher(LEAGUE);
    const { rows } = await graphSession();
    const script = `${load('labels=":Captain" and schema.strategy="string"')} select age, size(\`<labels>\`) as n from t where age = '30'`;
    expect(await rows(script)).toEqual([{ age: '30', n: 2 }]);
  });

  test('a query runs once, however often its table is used', async () => {
    const traffic = await tap();
    const { text } = await graphSession({ port: traffic.port });
    await text(loadQuery('unwind range(1, 5000) as i return i, rand() as luck'));
    expect(await text('select count(*) from t a join t b on a.i = b.i and a.luck = b.luck')).toEqual([['5000']]);
    expect(traffic.sent.match(/as luck/g)).toHaveLength(1);
  });

  test.each([
    'create (n:Made) return n',
    'match (n) set n.touched = true return n',
    'match (n) detach delete n return 1',
    "call db.createLabel('Made')",
    'create index for (n:Made) on n.id',
  ])('a load cannot write: %s', async (query) => {
    await cypher('CREATE (:Kept)');
    const { failure } = await graphSession();
    expect((await failure(loadQuery(query))).message).toBe('the query of a load cannot write');
    expect(await cypher('MATCH (n) RETURN labels(n), keys(n)')).toEqual([[['Kept'], []]]);
  });

  test('a failing query is an error of one line, even after good rows', async () => {
    const { failure } = await graphSession();
    expect((await failure(loadQuery('match (n) retrun n'))).message).toMatch(/^Neo4j: Invalid input 'retrun'[^\n]*$/);
    const { code, message } = await failure(loadQuery('unwind range(9000, 0, -1) as i return 1 / i'));
    expect([code, message]).toEqual(['invalid-query', 'Neo4j: / by zero']);
  });

  test('columns, filters and limits reach the server, and values go as parameters', async () => {
    await fill(5000);
    const traffic = await tap();
    const { text } = await graphSession({ port: traffic.port });
    await text(load('labels=":Item"'));
    const trafficOf = async (query: string) => {
      Object.assign(traffic, { sent: '', received: 0 });
      return { rows: await text(query), ...traffic };
    };
    const filtered = await trafficOf(`select id from t where name in ('item number 7', "') or 1=1 //") and id < 100`);
    expect(filtered.rows).toEqual([['7']]);
    expect(filtered.sent).toContain('WHERE n.`name` IN $p0 AND n.`id` < $p1 RETURN');
    const limited = await trafficOf('select id from t limit 3');
    expect([limited.rows.length, limited.sent.includes('name')]).toEqual([3, false]);
    expect(Math.max(filtered.received, limited.received)).toBeLessThan(2000);
    expect((await trafficOf('select name from t')).received).toBeGreaterThan(100_000);
  });

  test.each([false, true])('pushed filters never change the answer (indexed: %s)', async (isIndexed) => {
    await cypher(MIXED_BAG);
    for (const name of isIndexed ? Object.keys(LITERALS) : []) await cypher(`CREATE INDEX FOR (n:V) ON n.${name}`);
    await cypher('CALL db.awaitIndexes()');
    const { text } = await graphSession();
    const whole = `match (n:V) return n.id as id, ${Object.keys(LITERALS).map((name) => `n.${name} as ${name}`)}`;
    await text(`${loadQuery(whole)} select * from t as whole; ${load('labels=":V"')}`);
    for (const [name, literals] of Object.entries(LITERALS)) {
      const comparisons = literals.flatMap((literal) =>
        ['=', '<', '<=', '>', '>=', 'in'].map((sign) => `${sign} (${literal})`),
      );
      for (const condition of [...comparisons, `in (${literals})`, 'is null', 'is not null']) {
        const ids = (table: string) => text(`select id from ${table} where ${name} ${condition} order by id`);
        expect(await ids('t'), `${name} ${condition}`).toEqual(await ids('whole'));
      }
    }
  });

  test('a slow reader holds the server back, and one that leaves ends the query', async () => {
    await fill(40_000);
    const traffic = await tap();
    const { session, text } = await graphSession({ port: traffic.port });
    const script = `${load('labels=":Item" and fetchSize="1000"')} select name from t`;
    expect(await text(script)).toHaveLength(40_000);
    const whole = traffic.received;
    traffic.received = 0;
    for await (const _ of await session.run(script)) {
      await sleep(1000);
      expect(await openTransactions()).toBe(1);
      break;
    }
    expect(traffic.received).toBeLessThan(whole / 2);
    await vi.waitFor(async () => expect(await openTransactions()).toBe(0), 10_000);
  });

  test('cancelling ends a query that gives no rows', async () => {
    const { failure, text } = await graphSession();
    const controller = new AbortController();
    const endless = 'unwind range(1, 1000000) as i unwind range(1, 1000000) as j return sum(j % 2)';
    const outcome = failure(loadQuery(endless), { signal: controller.signal });
    const running = "SHOW TRANSACTIONS YIELD currentQuery WHERE currentQuery STARTS WITH 'unwind' RETURN count(*)";
    await vi.waitFor(async () => expect(await single(running)).toBe(1), 10_000);
    controller.abort();
    expect((await outcome).code).toBe('cancelled');
    await vi.waitFor(async () => expect(await openTransactions()).toBe(0), 10_000);
    expect(await text(loadQuery('return 1'))).toEqual([['1']]);
  });

  test('a value that no longer fits its column is an error', async () => {
    await fill(2);
    const { text, failure } = await graphSession();
    await text(load('labels=":Item"'));
    await cypher("CREATE (:Item {id: 'three'})");
    expect((await failure('select id from t')).message).toBe('id has the type bigint, which cannot hold three');
  });

  test('nodes can be saved to the label that they are read from', async () => {
    await fill(12_000);
    const { text } = await graphSession();
    await text(load('labels=":Item" and fetchSize="100"') + save('append', 'labels=":Item" and batchSize="500"'));
    expect(await cypher('MATCH (n:Item) RETURN count(*), count(DISTINCT n.id), max(size(keys(n)))')).toEqual([
      [24_000, 12_000, 2],
    ]);
  });
}
