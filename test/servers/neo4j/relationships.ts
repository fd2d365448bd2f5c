import { expect, test } from 'vitest';
import { cypher, graphSession, indexes, load, save, single } from './graph.js';

export const KNOWS = `relationship="KNOWS" and relationship.source.labels=":Person" and relationship.target.labels=":Person"
  and relationship.source.node.keys="a:id" and relationship.target.node.keys="b:id"`;
const MERGING_ENDS = 'relationship.source.save.mode="Overwrite" and relationship.target.save.mode="Overwrite"';

export const addPeople = (count: number) => cypher(`UNWIND range(0, ${count - 1}) AS id CREATE (:Person {id: id})`);
const links = () => cypher('MATCH (a)-[r]->(b) RETURN a.id, b.id, properties(r) ORDER BY a.id, b.id, r.year, r.w');
const table = (rows: string) => `select * from values ${rows} as v(a, b, year, w) as t;`;

export function relationships() {
  test('append creates one for each row, overwrite one for each pair, and keys one for each key', async () => {
    await addPeople(2);
    const { text } = await graphSession();
    const written = async (mode: string, more = '', times = 1) => {
      await cypher('MATCH ()-[r]->() DELETE r');
      await text(table('(0, 1, 2020, 1), (0, 1, 2021, 2), (0, 1, 2021, 3)') + save(mode, KNOWS + more).repeat(times));
      return (await links()).map(([, , properties]) => properties);
    };
    const [first, second, third] = [2020, 2021, 2021].map((year, index) => ({ year, w: index + 1 }));
    expect(await written('append')).toEqual([first, second, third]);
    expect(await written('overwrite', '', 2)).toEqual([third]);
    expect(await written('append', ' and relationship.keys="year"', 2)).toEqual([first, third]);
    expect(await written('overwrite', ' and relationship.properties="w:weight"')).toEqual([{ weight: 3 }]);
    expect(await indexes()).toEqual([[['Person'], ['id'], 'ONLINE']]);
    expect((await (await graphSession()).failure(table('(0, 1, 1, 1)') + save('', KNOWS))).code).toBe('already-exists');
  });

  test('a row whose endpoint is absent or ambiguous is rejected, and makes nothing', async () => {
    await addPeople(3);
    await cypher('CREATE (:Person {id: 2})');
    const { session, text, failure } = await graphSession();
    const rows = table('(0, 1, 1, 1), (7, 1, 2, 2), (1, 8, 3, 3), (0, 2, 4, 4), (null, 1, 5, 5), (1, 1, 6, 6)');
    const result = await session.run(rows + save('append', `${KNOWS} and maxErrors="4" and errorPath="bad.json"`));
    expect(result.rejectedRows).toBe(4);
    expect(await text('load json.`bad.json` as bad; select row.year, reason from bad order by 1')).toEqual([
      ['2', 'the source is missing: no :Person node matches a'],
      ['3', 'the target is missing: no :Person node matches b'],
      ['4', 'the target is ambiguous: 2 :Person nodes match b'],
      ['5', 'the key a is null'],
    ]);
    expect((await links()).map(([a, b]) => [a, b])).toEqual([
      [0, 1],
      [1, 1],
    ]);
    const error = await failure(
      table('(50, 60, 1, 1)') + save('append', `${KNOWS} and relationship.source.save.mode="Overwrite"`),
    );
    expect([error.code, await single('MATCH (n) RETURN count(n)')]).toEqual(['rejected-row', 4]);
  });

  test('endpoints can be merged or created, and parallelism then makes no duplicates', async () => {
    const { text, warned } = await graphSession();
    await text(`select id % 20 as a, id * 7 % 30 as b, concat('n', id % 20) as name from range(600) as t;
      ${save('append', `${KNOWS} and ${MERGING_ENDS} and relationship.source.node.properties="name" and parallelism="4" and batchSize="25"`)}`);
    expect(
      await cypher("MATCH (n) RETURN count(n), count(DISTINCT n.id), sum(toInteger(n.name = 'n' + n.id))"),
    ).toEqual([[30, 30, 20]]);
    expect(await cypher('MATCH ()-[r]->() RETURN count(r), max(size(keys(r)))')).toEqual([[600, 0]]);
    expect(warned()).toEqual([expect.stringContaining('parallelism has no effect')]);
    await text(
      table('(0, 1, 1, 1), (0, 1, 2, 2)') + save('append', `${KNOWS} and relationship.target.save.mode="Append"`),
    );
    expect(await single('MATCH (n {id: 1}) RETURN count(n)')).toBe(3);
  });

  test('parallel writers that deadlock still write each relationship once', async () => {
    await addPeople(400);
    const { text, warned } = await graphSession();
    await text(`select id % 400 as a, (id * id + id div 400) % 400 as b, id as w from range(6000) as t;
      ${save('append', `${KNOWS} and relationship.keys="w" and parallelism="6" and batchSize="200" and retries="2" and retryDelay="10"`)}`);
    expect(await cypher('MATCH (a)-[r]->() WHERE a.id = r.w % 400 RETURN count(r), count(DISTINCT r.w)')).toEqual([
      [6000, 6000],
    ]);
    expect(warned()).toEqual(['parallel writers deadlocked, so they now take turns; trying again']);
  });

  test('what a load gives can be saved as it is', async () => {
    await cypher("CREATE (:A {id: 1, name: 'x'})-[:R {w: 2}]->(:B {id: 5, tags: ['t']})");
    const { text } = await graphSession();
    const copy = `relationship="S" and relationship.source.labels=":C" and relationship.target.labels=":D" and ${MERGING_ENDS}
      and relationship.source.node.keys="id" and relationship.target.node.keys="target.id:key"`;
    await text(load('relationship="R"') + save('overwrite', copy));
    expect(await cypher('MATCH (a:C)-[r:S]->(b:D) RETURN properties(a), properties(r), properties(b)')).toEqual([
      [{ id: 1, name: 'x' }, { w: 2 }, { key: 5, tags: ['t'] }],
    ]);
  });

  test.each([
    ['relationship="R"', 'needs the option relationship.source.labels'],
    ['relationship="R" and relationship.source.labels="A"', 'needs the option relationship.source.node.keys'],
    [`${KNOWS} and relationship.source.node.properties="w"`, 'would not be written'],
    [`${KNOWS} and relationship.save.strategy="native"`, 'the column year belongs to neither node'],
    [`${KNOWS} and node.keys="a"`, 'node.keys is not for relationships'],
  ])('refuses %s', async (options, message) => {
    const { failure } = await graphSession();
    expect((await failure(table('(0, 1, 1, 1)') + save('append', options))).message).toContain(message);
  });
}
