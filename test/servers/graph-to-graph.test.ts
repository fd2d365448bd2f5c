// Scripts that use both graph databases.

import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { folderWith, kolo } from '../support/cli.js';
import { codeBlocks } from '../support/markdown.js';
import { ADDRESS, ngql, PASSWORD, USER } from './nebula/client.mjs';
import { sessionOn, spareSpace, useNebula, useSpace, vertices } from './nebula/support.js';
import { cypher, driver, graphSession, single } from './neo4j/graph.js';
import * as neo4j from './neo4j/server.mjs';
import { useServer } from './support/servers.js';

useServer('neo4j');
useNebula();
afterAll(() => driver.close());

describe("the README's move from Neo4j to NebulaGraph", () => {
  const space = useSpace('FIXED_STRING(16)', 'CREATE TAG customer(name string, largest int64)');
  const name = (n: number): string => `"Ó'${n}\\\n😀\\`;
  const numbers = Array.from({ length: 5000 }, (_, n) => n);
  beforeAll(() =>
    cypher('UNWIND $rows AS row CREATE (:Customer {id: row.id, name: row.name})', {
      rows: numbers.map((n) => ({ id: `p${n}`, name: name(n) })),
    }),
  );

  test('brings each customer, with the largest order of the file', async () => {
    const script = codeBlocks('README.md', 'sql')
      .find((block) => block.includes('connect neo4j'))
      .replace('bolt://localhost:7687', neo4j.URL)
      .replace('"localhost:9669"', `"${ADDRESS}" and user="${USER}" and passwd="${PASSWORD}"`)
      .replace('"shop"', `"${space}"`);
    const paid = numbers.filter((n) => n % 3 > 0).flatMap((n) => [`p${n},${n}`, `p${n},${2 * n}`]);
    const cwd = folderWith({ 'move.ksql': script, 'orders.csv': ['customer,amount', ...paid, 'nobody,1'].join('\n') });
    const { code, stderr } = await kolo(['run', 'move.ksql'], {
      cwd,
      env: { ...process.env, NEO4J_PASSWORD: neo4j.PASSWORD },
    });
    expect(code, stderr).toBe(0);
    expect(stderr).toMatch(/5,?000/);
    const stored = await vertices(space, 'customer', 'name', 'largest');
    expect(
      new Map(stored.map(({ id, name, largest }) => [id, [name, largest === null ? null : Number(largest)]])),
    ).toEqual(new Map(numbers.map((n) => [`p${n}`, [name(n), n % 3 > 0 ? 2 * n : null]])));
  });
});

describe('!cypher', () => {
  test('writes once, however often its rows are read', async () => {
    const { rows } = await graphSession();
    const script = `!cypher g '''create (n:Once {n: 1}) return n.n as n''';
      !lastCommand named made; select n from made union all select n from made;`;
    expect(await rows(script)).toHaveLength(2);
    expect(await single('MATCH (n:Once) RETURN count(n)')).toBe(1);
  });

  test('takes statements with no result, of the schema, and with transactions of their own', async () => {
    const { rows } = await graphSession();
    expect(await rows(`!cypher g '''create index by_n for (n:Many) on (n.n)''';`)).toEqual([]);
    await rows(
      `!cypher g '''unwind range(1, 50) as n call (n) { create (:Many {n: n}) } in transactions of 7 rows''';`,
    );
    expect(await single('MATCH (n:Many) RETURN count(n)')).toBe(50);
    expect(await cypher("SHOW INDEXES YIELD name WHERE name = 'by_n'")).toHaveLength(1);
  });

  test('fails the script with the cause, and leaves nothing of the statement', async () => {
    const { rows } = await graphSession();
    await expect(rows(`!cypher g '''unwind [1, 0] as n create (:Half {n: 1 / n})''';`)).rejects.toThrow('/ by zero');
    expect(await single('MATCH (n:Half) RETURN count(n)')).toBe(0);
  });

  test('does nothing in a branch that is not taken', async () => {
    const { rows } = await graphSession();
    await rows(`!if '''1 = 2'''; !cypher g '''create (:Untaken)'''; !fi; select 1;`);
    expect(await single('MATCH (n:Untaken) RETURN count(n)')).toBe(0);
  });
});

describe('!ngql', () => {
  const space = useSpace('INT64', 'CREATE TAG t(n int64)');

  test("writes in the connection's space, and gives a query's rows", async () => {
    const { rows, text } = await sessionOn(space);
    expect(await rows(`!ngql g '''INSERT VERTEX t(n) VALUES 1:(9007199254740993)''';`)).toEqual([]);
    expect(await text(`!ngql g '''MATCH (v:t) RETURN v.t.n AS n LIMIT 9''';`)).toEqual([['9007199254740993']]);
  });

  test('can create that space', async () => {
    const fresh = spareSpace();
    const { rows } = await sessionOn(fresh);
    await rows(`!ngql g '''CREATE SPACE ${fresh}(vid_type = INT64)''';`);
    expect(await ngql('SHOW SPACES')).toContainEqual({ Name: fresh });
  });

  test("fails the script with the server's reason", async () => {
    const { rows } = await sessionOn(space);
    await expect(rows(`!ngql g '''INSERT NOTHING''';`)).rejects.toThrow('SyntaxError');
  });
});
