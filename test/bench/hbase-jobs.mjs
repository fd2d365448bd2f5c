import { join } from 'node:path';
import { ZK } from '../servers/hbase/server.mjs';
import { startServer } from '../servers/support/running.mjs';
import { duckdb, kolo, memoryUnder, ratioAtMost } from './contenders.mjs';
import { measure } from './measure.mjs';

const ROWS = Number(process.env.KOLO_BENCH_ROWS ?? 1_000_000);
const WARM_UP_ROWS = Math.min(ROWS, 50_000);
const MEMORY_LIMIT = 400;
/** The same memory, within the noise of garbage collection. */
const SAME_MEMORY = 1.2;

const TYPES = '`field.type.age`="Integer" and `field.type.id`="Long" and `field.type.score`="Double"';
const gateway = (...args) => [join(import.meta.dirname, 'hbase-rest.mjs'), ...args];
const fileOf = (rows) => `${rows}.parquet`;
const save = (table, rows) =>
  kolo(`load parquet.\`${fileOf(rows)}\` as t; save t as hbase.\`${table}\` where zk="${ZK}"`);
const load = (table, options) =>
  kolo(`load hbase.\`${table}\` where zk="${ZK}" and ${TYPES} and ${options} as t`, '--format', 'csv');
const LISTED = 'expand="true" and columns="age,id,name,score"';

const runSteps = (steps, folder) => measure({ contenders: { ...steps }, repeats: 1, withMemory: false }, folder);

/** Keys are scattered, as those of a real table are. */
const people = (rows) =>
  duckdb(`copy (
    select printf('u%09d', i * 7919 % 999999937) as rowkey, (i % 90)::int as age, i * 1000003 as id,
      'Person ' || i as name, i / 8 as score
    from range(${rows}) t(i)) to '${fileOf(rows)}'`);

/** A query that fails unless a contender printed exactly the rows of the Parquet file. */
function printedBy(name, rows, from = `read_csv('${name}.out')`) {
  const digest = 'select count(*), sum(hash(rowkey, age::int, id::bigint, name, score::double)) from';
  return duckdb(`select error('${name} has other rows') from (${digest} '${fileOf(rows)}' except ${digest} ${from})`);
}
const CELLS = ['age', 'id', 'name', 'score'].map((name) => `content->>'f:${name}' as ${name}`);

const twiceAsFast = (baseline, ours, theirs) => ({
  text: `against ${baseline}: ${(theirs.seconds / ours.seconds).toFixed(2)}x as fast (target: at least 2x)`,
  isMet: theirs.seconds >= 2 * ours.seconds,
});

/** Both ways in are run first, until Java has compiled the server. */
const WARM_UP = [
  people(WARM_UP_ROWS),
  save('warm_a', WARM_UP_ROWS),
  gateway('save', 'warm_b', fileOf(WARM_UP_ROWS), '4'),
  load('warm_b', LISTED),
  gateway('load', 'warm_a'),
];

function hbaseJob({ name, title, setUp, check, ...plan }) {
  async function prepare(folder) {
    const { stop } = await startServer('hbase');
    await runSteps([...WARM_UP, ...setUp], folder).catch((error) => stop().then(() => Promise.reject(error)));
    return { ...plan, repeats: 1, cleanUp: stop, check: () => check(folder) };
  }
  return { name, title, prepare };
}

export const hbaseJobs = [
  hbaseJob({
    name: 'hbase-save',
    title: `${ROWS} rows of four cells from Parquet: by Kolo, and through the REST gateway with one and four requests at once`,
    setUp: [people(ROWS)],
    contenders: {
      'rest-4': gateway('save', 'rest_4', fileOf(ROWS), '4'),
      kolo: save('kolo', ROWS),
      'rest-1': gateway('save', 'rest_1', fileOf(ROWS), '1'),
    },
    async check(folder) {
      // Each side reads what the other wrote.
      const reads = { ours: gateway('load', 'kolo'), theirs: load('rest_4', LISTED) };
      await runSteps(reads, folder);
      await runSteps([printedBy('ours', ROWS), printedBy('theirs', ROWS)], folder);
    },
    targets: (taken) => [
      twiceAsFast('the gateway, one request at a time', taken.kolo, taken['rest-1']),
      twiceAsFast('the gateway, four requests at once', taken.kolo, taken['rest-4']),
      memoryUnder('memory', taken.kolo.megabytes, MEMORY_LIMIT),
    ],
  }),
  hbaseJob({
    name: 'hbase-load',
    title: `${ROWS} rows of four cells to CSV: through the REST gateway, and by Kolo as listed columns, found columns and JSON`,
    // The first scan meets the flushes that the save left to do.
    setUp: [people(ROWS), save('people', ROWS), load('people', LISTED)],
    contenders: {
      rest: gateway('load', 'people'),
      listed: load('people', LISTED),
      found: load('people', 'expand="true"'),
      content: load('people', 'expand="false"'),
    },
    check: (folder) =>
      runSteps(
        [
          ...['rest', 'listed', 'found'].map((name) => printedBy(name, ROWS)),
          printedBy('content', ROWS, `(select rowkey, ${CELLS} from read_csv('content.out'))`),
        ],
        folder,
      ),
    targets: ({ rest, ...ours }) => [
      twiceAsFast('the gateway, with the same columns listed', ours.listed, rest),
      ...Object.entries(ours).map(([name, { megabytes }]) => memoryUnder(name, megabytes, MEMORY_LIMIT)),
    ],
  }),
  hbaseJob({
    name: 'hbase-tenfold',
    title: `${ROWS} and ${10 * ROWS} rows of four cells: from Parquet to HBase, and back to CSV`,
    setUp: [people(ROWS), people(10 * ROWS)],
    contenders: {
      save: save('once', ROWS),
      load: load('once', LISTED),
      save10: save('tenfold', 10 * ROWS),
      load10: load('tenfold', LISTED),
    },
    check: (folder) => runSteps([printedBy('load', ROWS), printedBy('load10', 10 * ROWS)], folder),
    targets: (taken) =>
      ['save', 'load'].flatMap((name) => {
        const { megabytes } = taken[`${name}10`];
        return [
          memoryUnder(`${name} of ten times the rows`, megabytes, MEMORY_LIMIT),
          ratioAtMost(`${name}: memory at ten times the rows`, megabytes / taken[name].megabytes, SAME_MEMORY),
        ];
      }),
  }),
];
