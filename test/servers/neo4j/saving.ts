import { expect, test } from 'vitest';
import { folderWith, kolo } from '../../support/cli.js';
import { connect, cypher, graphSession, indexes, save, single } from './graph.js';

const PEOPLE = "select * from values (1, 'Ada'), (2, 'Bo'), (3, null) as v(id, name) as t;";
const people = () => cypher('MATCH (n:Person) RETURN properties(n) ORDER BY n.id').then((rows) => rows.flat());
const SAVED = [{ id: 1, name: 'Ada' }, { id: 2, name: 'Bo' }, { id: 3 }];

export function saving() {
  test('append without keys creates a node for each row', async () => {
    const { text } = await graphSession();
    await text(PEOPLE + save('append', 'labels=":Person:Customer"').repeat(2));
    expect(await people()).toEqual(SAVED.flatMap((node) => [node, node]));
    expect([await single('MATCH (n:Customer) RETURN count(n)'), await indexes()]).toEqual([6, []]);
  });

  test.each(['append', 'overwrite'])('%s with keys updates nodes, and deletes nothing', async (mode) => {
    await cypher(
      "CREATE (:Person {key: 1, name: 'old', age: 9}), (:Person {key: 3, name: 'gone'}), (:Person {key: 4})",
    );
    const { text } = await graphSession();
    await text(PEOPLE + save(mode, 'labels=":Person" and node.keys="ID:key"').repeat(2));
    expect((await cypher('MATCH (n) RETURN properties(n) ORDER BY n.key')).flat()).toEqual([
      { key: 1, name: 'Ada', age: 9 },
      { key: 2, name: 'Bo' },
      { key: 3 },
      { key: 4 },
    ]);
  });

  test('errorIfExists and ignore write only when no node has the labels', async () => {
    const { text, failure, events } = await graphSession();
    await text(PEOPLE + save('', 'labels=":Person"') + save('ignore', 'labels=":Other"'));
    for (const mode of ['', 'errorIfExists'])
      expect((await failure(save(mode, 'labels=":Person"'))).message).toBe('the graph has :Person nodes already');
    await text(save('ignore', 'labels=":Person" and node.keys="id"'));
    expect(events.findLast(({ kind }) => kind === 'info')).toMatchObject({
      message: expect.stringContaining('nothing was saved'),
    });
    expect([await people(), await single('MATCH (n:Other) RETURN count(n)'), await indexes()]).toEqual([SAVED, 3, []]);
  });

  test.each([
    [PEOPLE + save('overwrite', 'labels=":Person"'), 'overwrite needs node.keys'],
    [PEOPLE + save('append', 'labels=":Person" partitionBy id'), 'has no partitions'],
    [PEOPLE + save('append', 'labels=":"'), 'has an empty label'],
    [PEOPLE + save('append', 'labels=":Person" and node.keys="idd"'), 'unknown column idd'],
    [
      PEOPLE + save('append', 'labels=":Person" and node.keys="id:name"'),
      'two columns would be saved as the property name',
    ],
    [PEOPLE + save('append', 'labels=":Person" and node.key="id"'), 'no option node.key'],
    [PEOPLE + save('ignore', 'query="create (:Person)"'), 'ignore cannot tell'],
    [PEOPLE + save('append', 'query="return event"'), 'writes nothing'],
    [PEOPLE + save('append', 'query="create (:Person {id: evnt.id})"'), '`evnt` not defined (line 1, column 22)'],
    [`select 1 as a, 2 as a as t; ${save('append', 'labels=":Person"')}`, 'two columns named a'],
    [`select map('a', 1) as m as t; ${save('append', 'labels=":Person"')}`, 'no Neo4j property can hold'],
    [`select array(array(1)) as m as t; ${save('append', 'labels=":Person"')}`, 'no Neo4j property can hold'],
  ])('refuses before it writes: %s', async (script, message) => {
    expect((await (await graphSession()).failure(script)).message).toContain(message);
    expect([await single('MATCH (n) RETURN count(n)'), await indexes()]).toEqual([0, []]);
  });

  test('creates a missing index once, or says that it is missing', async () => {
    const { text, events, warned } = await graphSession();
    await text(PEOPLE + save('append', 'labels=":Person" and node.keys="id" and createIndex="false"'));
    expect([await indexes(), warned()]).toEqual([[], [expect.stringContaining('there is no index on :Person(id)')]]);
    await text(save('append', 'labels=":Person" and node.keys="id"').repeat(2));
    await text(save('append', 'labels=":Unique" and node.keys="id" and schema.optimization.node.keys="UNIQUE"'));
    expect(await indexes()).toEqual([
      [['Person'], ['id'], 'ONLINE'],
      [['Unique'], ['id'], 'ONLINE'],
    ]);
    expect(await cypher('SHOW CONSTRAINTS YIELD labelsOrTypes')).toEqual([[['Unique']]]);
    expect(events.filter((event) => event.message?.startsWith('creating an index'))).toHaveLength(1);
  });

  test('parallel writers make one node for a key, and its last row wins', async () => {
    const { text } = await graphSession();
    await text(`select id % 50 as a, string(id % 4) as b, id as version from range(6000) as t;
      ${save('overwrite', 'labels=":Item" and node.keys="a,b" and parallelism="8" and batchSize="40"')}`);
    expect(await cypher('MATCH (n:Item) RETURN count(*), count(DISTINCT [n.a, n.b]), min(n.version)')).toEqual([
      [100, 100, 5900],
    ]);
  });

  test('rows that Kolo or the server refuses are kept aside, and the exit code is 3', async () => {
    await cypher('CREATE CONSTRAINT FOR (n:Person) REQUIRE n.mail IS UNIQUE');
    const cwd = folderWith();
    const script = `${connect()} select * from values ('1', 'a', array(1)), (null, 'b', null), ('3', 'a', null), ('4', 'c', array(1, null)),
      (repeat('long', 5000), 'd', null), ('6', 'e', null) as v(id, mail, marks) as t;
      ${save('append', 'labels=":Person" and node.keys="id" and parallelism="1" and maxErrors="4" and errorPath="bad.json"')}
      load json.\`bad.json\` as bad; select reason from bad order by number;`;
    const { code, stdout, stderr } = await kolo(['run', '-e', script, '--format', 'json'], { cwd });
    expect([code, stderr]).toEqual([3, expect.stringContaining('6 read = 2 written + 4 rejected')]);
    expect(JSON.parse(stdout).map(({ reason }) => reason)).toEqual([
      'the key id is null',
      expect.stringContaining('already exists'),
      'marks: a list property cannot hold null',
      expect.stringContaining('too large to index'),
    ]);
    expect((await people()).map(({ id }) => id)).toEqual(['1', '6']);
  });

  test('a query sees each row as event, after the script has run', async () => {
    const { text } = await graphSession();
    const query = `match (c:Club) create (c)<-[:IN]-(:Person {id: event.id, city: event.home.city, n: event.counts.x[0], odd: event.\`a b\`})`;
    await text(`select 1 as id, named_struct('city', 'Oslo') as home, map('x', array(4, null)) as counts, true as \`a b\` as t;
      ${save('', `query="${query}" and script="create (:Club {name: 'a;b'}); create index for (c:Club) on c.name;"`)}`);
    expect([await people(), await single('MATCH (:Person)-->(c) RETURN c.name'), await indexes()]).toEqual([
      [{ id: 1, city: 'Oslo', n: 4, odd: true }],
      'a;b',
      [[['Club'], ['name'], 'ONLINE']],
    ]);
  });

  test('a row that fails in a query is named, and stops the save', async () => {
    const { failure } = await graphSession();
    const { code, message } =
      await failure(`select * from values ('2020-01-01'), ('soon'), ('2020-01-03') as v(day) as t;
      ${save('append', 'query="create (:Day {day: date(event.day)})"')}`);
    expect([code, message]).toEqual(['rejected-row', expect.stringMatching(/^row 2 .*soon.*1 row was written/)]);
    expect(await single('MATCH (n:Day) RETURN count(n)')).toBe(1);
  });
}
