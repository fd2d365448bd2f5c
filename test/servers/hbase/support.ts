import { expect, onTestFinished, vi } from 'vitest';
import type { SessionOptions } from '../../../src/index.js';
import { runProcedure } from '../../../src/sources/hbase/client/admin.js';
import { Cluster } from '../../../src/sources/hbase/client/cluster.js';
import { message, method, RegionId, SCAN, TableId } from '../../../src/sources/hbase/client/messages.js';
import { testSession } from '../../support/sessions.js';
import { regionsOf } from './gateway.mjs';
import { ZK } from './server.mjs';

export const CONNECT = `connect hbase where zk="${ZK}" as h;`;

let tables = 0;
export const newTable = (): string => `t${process.pid}_${++tables}`;

/** A session in which `h` is the test server. */
export async function connected(options: SessionOptions = {}) {
  const session = await testSession(options);
  await session.text(CONNECT);
  return session;
}

export const keyAt = (index: number): string => `k${String(index).padStart(6, '0')}`;
/** A query of `count` rows, and the cells that it should become. */
export const numbered = (count: number): string =>
  `select concat('k', lpad(cast(id as string), 6, '0')) as rowkey, concat('v', id) as v from range(${count}) as numbered;`;
export const numberedRows = (count: number): string[][] =>
  Array.from({ length: count }, (_, index) => [keyAt(index), `v${index}`]);
export const numberedCells = (count: number): string[][] =>
  numberedRows(count).map(([key, value]) => [key, 'f:v', value]);

/** Records what the real server answers to Kolo's scans of user tables, so that a test can prove that its case arose. */
export function watchScans() {
  const seen = { rows: 0, heartbeats: 0, partials: 0, exceptions: [] as string[] };
  const call = Cluster.prototype.call;
  const spy = vi.spyOn(Cluster.prototype, 'call').mockImplementation(async function (this: Cluster, ...args) {
    const answer = await call.apply(this, args).catch((error) => {
      seen.exceptions.push(error.exception);
      throw error;
    });
    if (args[1] === SCAN && args[2].takesHeartbeats) {
      seen.rows += answer.reply.cellCounts.length;
      seen.heartbeats += Number(answer.reply.isHeartbeat);
      seen.partials += answer.reply.arePartial.filter(Boolean).length;
    }
    return answer;
  });
  onTestFinished(() => spy.mockRestore());
  return seen;
}

const STARTED = { procedure: [1, 'uint64'] } as const;
const Region = message({ id: [1, 'uint64'], table: [2, TableId], start: [3, 'bytes'], end: [4, 'bytes'] });
const SPLIT = method('MasterService', 'SplitRegion', { region: [1, Region], at: [2, 'string'] }, STARTED);
const MOVE = method('MasterService', 'MoveRegion', { region: [1, RegionId] }, {});
const DISABLE = method('MasterService', 'DisableTable', { table: [1, TableId] }, STARTED);

/** The gateway cannot split, move or disable, so these go to the master directly. */
async function asAdmin(work: (cluster: Cluster) => Promise<unknown>): Promise<void> {
  const [host, port] = ZK.split(':');
  const settings = { quorum: [{ host, port: Number(port) }], znode: '/hbase', user: 'admin', serverMap: new Map() };
  const patience = { connectTimeout: 30_000, timeout: 60_000, retries: 8, retryDelay: 100 };
  const cluster = new Cluster({ ...settings, ...patience }, new AbortController().signal);
  await work(cluster).finally(() => cluster.close());
}

const bytes = (base64: string): Buffer => Buffer.from(base64, 'base64');
const regionWith = async (table: string, key: string) =>
  (await regionsOf(table)).findLast(({ startKey }) => bytes(startKey).toString() <= key);

export async function splitAt(table: string, key: string): Promise<void> {
  const { id, startKey, endKey } = await regionWith(table, key);
  const region = { id, table: { namespace: 'default', name: table }, start: bytes(startKey), end: bytes(endKey) };
  await asAdmin((cluster) => runProcedure(cluster, SPLIT, { region, at: key }));
  expect(bytes((await regionWith(table, key)).startKey).toString()).toBe(key);
}

/** Moves the region that holds `key` to the other server. */
export async function moveRegion(table: string, key: string): Promise<void> {
  const { name, location } = await regionWith(table, key);
  await asAdmin((cluster) =>
    cluster.ask('master', MOVE, { region: { form: 2, name: Buffer.from(name.split('.').at(-2)) } }),
  );
  await expect.poll(async () => (await regionWith(table, key)).location, { timeout: 30_000 }).not.toBe(location);
}

export const disable = (table: string): Promise<void> =>
  asAdmin((cluster) => runProcedure(cluster, DISABLE, { table: { namespace: 'default', name: table } }));
