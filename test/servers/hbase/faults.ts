import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Cluster } from '../../../src/sources/hbase/client/cluster.js';
import { Unreachable } from '../../../src/sources/hbase/client/failures.js';
import { CLI, exitOf, folderWith, kolo } from '../../support/cli.js';
import { isListening } from '../support/processes.mjs';
import { cuttingProxy } from '../support/proxy.js';
import { cellsOf, createTable, regionsOf, rest } from './gateway.mjs';
import { scanWith, sessionWithSteps } from './regions.js';
import { ports } from './server.mjs';
import { CONNECT, connected, newTable, numbered, numberedCells, numberedRows } from './support.js';

/** Puts a proxy before the server of a table's one region, and gives the option that makes Kolo use it. */
async function proxied(table: string, cuts: Parameters<typeof cuttingProxy>[1]) {
  const [{ location }] = await regionsOf(table);
  const proxy = await cuttingProxy(Number(location.split(':')[1]), cuts);
  return { cuts: proxy.cuts, option: `serverMap="${location}=127.0.0.1:${proxy.port}" and retryDelay="10"` };
}

export function faultTests(server: { restart(): Promise<void> }): void {
  test.each([false, true])(
    'a connection that is cut in a batch loses no row (after the server got it: %s)',
    async (losesReply) => {
      const [{ text }, table] = [await connected(), newTable()];
      await createTable(table);
      const { cuts, option } = await proxied(table, { everyBytes: 90_000, times: 4, losesReply });
      await text(`${numbered(10_000)} save numbered as hbase.\`h:${table}\` where batchSize="300" and ${option}`);
      expect(cuts()).toBe(4);
      expect(await cellsOf(table)).toEqual(numberedCells(10_000));
    },
  );

  test('a connection that is cut in a scan, within a row too, loses and repeats no row', async () => {
    const [{ text }, table] = [await connected(), newTable()];
    await text(`${numbered(300)} select *, v as w, v as x from numbered as t; save t as hbase.\`h:${table}\``);
    const { cuts, option } = await proxied(table, { everyBytes: 2500, times: 8, losesReply: true });
    const rows = await text(
      `load hbase.\`h:${table}\` where expand="true" and columns="v,w,x" and scanBytes="1" and ${option} as t`,
    );
    expect([cuts(), rows]).toEqual([8, numberedRows(300).map(([key, value]) => [key, value, value, value])]);
  });

  test('save ignore fills the table that it made, although the answer to making it was lost', async () => {
    const [{ text }, table, call] = [await connected(), newTable(), Cluster.prototype.call];
    let creations = 0;
    const spy = vi.spyOn(Cluster.prototype, 'call').mockImplementation(async function (this: Cluster, ...args) {
      const answer = await call.apply(this, args);
      if (args[1].name === 'CreateTable' && ++creations === 1) throw new Unreachable('the answer is lost', '');
      return answer;
    });
    onTestFinished(() => spy.mockRestore());
    await text(`${numbered(5)} save ignore numbered as hbase.\`h:${table}\``);
    expect([creations, await cellsOf(table)]).toEqual([2, numberedCells(5)]);
  });

  test('a save that is killed resumes from its checkpoint, but not into a table that is gone', async () => {
    const [table, cwd] = [newTable(), folderWith()];
    const save = (options = ''): string[] => [
      'run',
      '-e',
      `${CONNECT} ${numbered(10_000)} save numbered as hbase.\`h:${table}\` where checkpoint="done" and batchSize="100" ${options}`,
    ];
    const settled = (): number => JSON.parse(readFileSync(join(cwd, 'done', 'checkpoint.json'), 'utf8')).settled;
    const child = spawn(process.execPath, [CLI, ...save('and rateLimit="1000"')], { cwd });
    const exit = exitOf(child);
    await expect.poll(settled, { timeout: 60_000 }).toBeGreaterThan(500);
    child.kill('SIGKILL');
    expect((await exit).code).toBe(137);
    expect((await cellsOf(table)).length).toBeLessThan(10_000);
    expect(await kolo(save(), { cwd })).toMatchObject({ code: 0, stderr: expect.stringContaining('resuming after') });
    expect(await cellsOf(table)).toEqual(numberedCells(10_000));
    await rest('DELETE', `/${table}/schema`);
    expect(await kolo(save(), { cwd })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(`HBase has no table ${table}`),
    });
  });

  test('cancelling ends a load that is waiting to try again', async () => {
    const [{ session, text }, table] = [await connected(), newTable()];
    await text(`${numbered(300)} save numbered as hbase.\`h:${table}\``);
    const { cuts, option } = await proxied(table, { everyBytes: 3000, times: 1 });
    const controller = new AbortController();
    const result = await session.run(
      `load hbase.\`h:${table}\` where scanRows="1" and ${option} and retryDelay="100000" as t`,
      { signal: controller.signal },
    );
    const outcome = result.rows().catch((error) => error);
    await expect.poll(cuts, { timeout: 30_000 }).toBe(1);
    controller.abort();
    expect(await outcome).toMatchObject({ code: 'cancelled' });
  });

  test('a save and a scan both outlive a server that is killed and started again', async () => {
    const table = newTable();
    const events = new EventEmitter();
    const waitForKill = (): Promise<unknown> => {
      events.emit('halfway');
      return once(events, 'killed');
    };
    const scan = scanWith(newTable(), 2000, new Map([[500, waitForKill]]), 'and retries="40"');
    await Promise.race([once(events, 'halfway'), scan]);
    let restart: Promise<void> | undefined;
    const kill = async (): Promise<void> => {
      restart = server.restart();
      await expect.poll(() => isListening(ports[0]), { timeout: 30_000 }).toBe(false);
      events.emit('killed');
    };
    const { text, warnings } = await sessionWithSteps(20_000, new Map([[10_000, kill]]));
    await text(`save numbered as hbase.\`h:${table}\` where batchSize="200" and retries="40"`);
    await restart;
    expect([(await scan).join(), warnings()[0]?.message]).toEqual([
      expect.stringContaining('cannot reach'),
      expect.stringContaining('cannot reach'),
    ]);
    expect(await cellsOf(table)).toEqual(numberedCells(20_000));
  });
}
