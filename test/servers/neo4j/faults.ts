import { spawn } from 'node:child_process';
import { expect, test, vi } from 'vitest';
import { CLI, exitOf, folderWith, kolo } from '../../support/cli.js';
import { cuttingProxy } from '../support/proxy.js';
import { connect, cypher, graphSession, load, loadQuery, save, single } from './graph.js';
import { addPeople, KNOWS } from './relationships.js';
import { PORT } from './server.mjs';
import { relay } from './sockets.js';

const ROWS = 1600;
const SOURCE = `select id, concat('name ', id) as name, id % 100 as a, id % 97 as b from range(${ROWS}) as t;`;
const QUICKLY = 'batchSize="100" and retryDelay="10"';
const NODES = 'MATCH (n:Item) RETURN n.id, n.name, n.a, n.b ORDER BY n.id';
const LINKS = 'MATCH (a)-[r:KNOWS]->(b) RETURN r.id, r.name, a.id, b.id ORDER BY r.id';
const EXPECTED = Array.from({ length: ROWS }, (_, id) => [id, `name ${id}`, id % 100, id % 97]);

const WRITES = [
  ['merged nodes', 'labels=":Item" and node.keys="id"', NODES],
  ['created nodes', 'labels=":Item"', NODES],
  ['merged relationships', `${KNOWS} and relationship.keys="id"`, LINKS],
  ['created relationships', `${KNOWS} and parallelism="2"`, LINKS],
];

/** Bolt's COMMIT message, in its chunk. */
const COMMIT = Buffer.from('0002b0120000', 'hex');

/**
 * Cuts the client off at every third commit. The commit is then delivered at once, or never, or late: after the client
 * has had time to send its batch again.
 */
async function commitCutter(delivery: 'at once' | 'never' | 'late') {
  let [commits, cuts] = [0, 0];
  const port = await relay((client, upstream) => {
    let isCut = false;
    upstream.on('data', (bytes) => (isCut ? upstream.destroy() : client.write(bytes)));
    client.on('close', () => isCut || upstream.destroy());
    client.on('data', (bytes) => {
      if (!bytes.equals(COMMIT) || ++commits % 3 !== 0 || cuts === 4) return void upstream.write(bytes);
      [isCut, cuts] = [true, cuts + 1];
      client.destroy();
      if (delivery === 'never') upstream.destroy();
      else setTimeout(() => upstream.write(bytes), delivery === 'late' ? 400 : 0);
    });
  });
  return { port, cuts: () => cuts };
}

/** From the first commit on, cuts a connection at its first message, then one at its second, and so on. */
async function loginCutter(how: 'end' | 'resetAndDestroy', times: number) {
  let cuts = 0;
  const port = await relay((client, upstream) => {
    let messages = 0;
    client.on('close', () => upstream.destroy());
    upstream.pipe(client);
    client.on('data', (bytes) => {
      messages++;
      if (cuts === 0 ? !bytes.equals(COMMIT) : messages !== cuts || cuts === times) return void upstream.write(bytes);
      cuts++;
      client[how]();
    });
  });
  return { port, cuts: () => cuts };
}

const waitForItems = (count: number) =>
  vi.waitFor(async () => expect(await single('MATCH (n:Item) RETURN count(n)')).toBeGreaterThan(count), {
    timeout: 60_000,
    interval: 20,
  });
const waitForQuiet = () =>
  vi.waitFor(async () => expect(await single('SHOW TRANSACTIONS YIELD status RETURN count(*)')).toBe(1), 10_000);

export function faults(server: { restart(): Promise<void> }) {
  for (const losesReply of [false, true]) {
    test.each(WRITES)(`%s are exact after a ${losesReply ? 'reply' : 'batch'} is cut`, async (_, options, stored) => {
      await addPeople(100);
      const proxy = await cuttingProxy(PORT, { everyBytes: 10_000, times: 3, losesReply });
      const { text } = await graphSession({ port: proxy.port });
      await text(SOURCE + save('append', `${options} and ${QUICKLY}`));
      expect([proxy.cuts(), await cypher(stored)]).toEqual([3, EXPECTED]);
    });
  }

  for (const delivery of ['at once', 'never', 'late'] as const) {
    test.each(WRITES)(`%s are exact when an unanswered commit arrives ${delivery}`, async (_, options, stored) => {
      await addPeople(100);
      const proxy = await commitCutter(delivery);
      const { text } = await graphSession({ port: proxy.port });
      await text(SOURCE + save('append', `${options} and ${QUICKLY}`));
      await waitForQuiet();
      expect([proxy.cuts(), await cypher(stored)]).toEqual([4, EXPECTED]);
    });
  }

  test.each(['end', 'resetAndDestroy'] as const)('a cut at any step of a new login is retried (%s)', async (how) => {
    const proxy = await loginCutter(how, 7);
    const { text } = await graphSession({ port: proxy.port });
    await text(SOURCE + save('append', `labels=":Item" and parallelism="1" and ${QUICKLY}`));
    expect([proxy.cuts(), await cypher(NODES)]).toEqual([7, EXPECTED]);
  });

  test('a query that may have run twice is reported', async () => {
    const proxy = await commitCutter('at once');
    const { text, warned } = await graphSession({ port: proxy.port });
    await text(SOURCE + save('append', `query="merge (n:Item {id: event.id}) set n += event" and ${QUICKLY}`));
    expect(await cypher(NODES)).toEqual(EXPECTED);
    expect(warned()).toContainEqual(expect.stringContaining('may run twice'));
  });

  test.each([
    ['labels', load('labels=":Item" and fetchSize="100" and retryDelay="10"')],
    ['a query', loadQuery('match (n:Item) return n.id as id', 'fetchSize="100" and retryDelay="10"')],
  ])('a load by %s that is cut gives each row once', async (_, script) => {
    await cypher('UNWIND range(1, 20000) AS id CREATE (:Item {id: id})');
    const proxy = await cuttingProxy(PORT, { everyBytes: 2000, times: 2 });
    const { text } = await graphSession({ port: proxy.port });
    expect(await text(`${script} select count(*), count(distinct id), max(id) from t`)).toEqual([
      ['20000', '20000', '20000'],
    ]);
    expect(proxy.cuts()).toBe(2);
  });

  test('a load that is cut too often is an error, not a shorter table', async () => {
    const proxy = await cuttingProxy(PORT, { everyBytes: 2000, times: 99 });
    const { failure } = await graphSession({ port: proxy.port });
    const script = loadQuery(
      'unwind range(1, 99999) as i return i',
      'fetchSize="100" and retries="1" and retryDelay="10"',
    );
    expect((await failure(script)).message).toMatch(/^lost the connection .*\(tried 2 times\)$/);
  });

  test('a killed save resumes from its checkpoint', async () => {
    const cwd = folderWith();
    const args = (more: string) => [
      'run',
      '-e',
      connect() +
        SOURCE +
        save('', `labels=":Item" and node.keys="id" and checkpoint="progress" and ${QUICKLY}${more}`),
    ];
    for (const count of [0, 600]) {
      const child = spawn(process.execPath, [CLI, ...args(' and rateLimit="300"')], { cwd });
      const exit = exitOf(child);
      await waitForItems(count).finally(() => child.kill('SIGKILL'));
      expect((await exit).code).toBe(137);
    }
    expect(await single('MATCH (n:Item) RETURN count(n)')).toBeLessThan(ROWS);
    const { code, stderr } = await kolo(args(''), { cwd });
    expect([code, stderr]).toEqual([0, expect.stringContaining('resuming after')]);
    expect(await cypher(NODES)).toEqual(EXPECTED);
  });

  test('saves go on after the server is killed and restarted', async () => {
    const slowly = 'batchSize="100" and rateLimit="300" and retries="30"';
    const [merging, creating] = [await graphSession(), await graphSession()];
    const saves = Promise.all([
      merging.text(SOURCE + save('append', `labels=":Item" and node.keys="id" and ${slowly}`)),
      creating.text(SOURCE + save('append', `labels=":Copy" and ${slowly}`)),
    ]);
    await waitForItems(300);
    await Promise.all([server.restart(), saves]);
    expect([await cypher(NODES), await cypher(NODES.replace('Item', 'Copy'))]).toEqual([EXPECTED, EXPECTED]);
    for (const { warned } of [merging, creating]) expect(warned()[0]).toContain('trying again');
  });
}
