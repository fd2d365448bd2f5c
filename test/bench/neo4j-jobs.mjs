import assert from 'node:assert/strict';
import { join } from 'node:path';
import { PASSWORD, URL } from '../servers/neo4j/server.mjs';
import { startServer } from '../servers/support/running.mjs';
import { duckdb, kolo, memoryUnder, ratioAtMost } from './contenders.mjs';
import { measure } from './measure.mjs';

const ROWS = Number(process.env.KOLO_BENCH_ROWS ?? 1_000_000);
const WARM_UP_ROWS = Math.min(ROWS, 50_000);
const MEMORY_LIMIT = 400;
const COLUMNS = ['id', 'name', 'score', 'active', 'born'];
const IS_REPEATED = process.argv.some((arg) => arg.startsWith('--repeats'));
const LINKED_NODES = Math.ceil(ROWS / 10);

const GRAPH = `neo4j.\`\` where url="${URL}" and password="${PASSWORD}"`;
const byHand = (...args) => [join(import.meta.dirname, 'neo4j-driver.mjs'), ...args];
const save = (file, options) => kolo(`load parquet.\`${file}\` as t; save append t as ${GRAPH} and ${options}`);
const create = (label, file) => save(file, `labels="${label}"`);
const merge = (label, file) => save(file, `labels="${label}" and node.keys="id"`);
const link = (type, file) =>
  save(
    file,
    `relationship="${type}" and relationship.source.labels="Node" and relationship.target.labels="Node"
     and relationship.source.node.keys="a:id" and relationship.target.node.keys="b:id"`,
  );
const print = (options, columns = COLUMNS) =>
  kolo(`load ${GRAPH} and ${options} as t; select ${columns} from t`, '--format', 'csv');
const byLabels = (label) => print(`labels="${label}"`);
const byQuery = (label) => print(`query="match (n:${label}) return ${COLUMNS.map((name) => `n.${name} as ${name}`)}"`);
const toParquet = (label, file) =>
  kolo(
    `load ${GRAPH} and labels="${label}" as t; select ${COLUMNS} from t as u; save overwrite u as parquet.\`${file}\``,
  );

const people = (rows, file) =>
  duckdb(`copy (select i * 7919 % 999999937 as id, 'Person ' || i as name, i / 8 as score, i % 3 = 0 as active,
    date '1950-01-01' + (i % 20000)::int as born from range(${rows}) t(i)) to '${file}'`);
const links = (rows, file) =>
  duckdb(`copy (select (i % ${LINKED_NODES}) * 7919 % 999999937 as a,
    (hash(i) % ${LINKED_NODES})::bigint * 7919 % 999999937 as b, i / 8 as weight from range(${rows}) t(i)) to '${file}'`);

const runEach = (steps, folder) => measure({ contenders: { ...steps }, repeats: 1, withMemory: false }, folder);

/** Each file must hold the rows of `source`: once, or with `mayRepeat` once for each repeat of a job that creates. */
async function checkSame(source, files, folder, mayRepeat) {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  const connection = await (await DuckDBInstance.create(':memory:')).connect();
  const digest = async (file) => {
    const sql = `select count(*), sum(hash(t)) from ${file.endsWith('.out') ? 'read_csv' : 'read_parquet'}($1) t`;
    return (await connection.runAndReadAll(sql, [join(folder, file)])).getRows()[0];
  };
  const expected = await digest(source);
  for (const file of files) {
    const found = await digest(file);
    const times = mayRepeat && found[0] > expected[0] ? found[0] / expected[0] : 1n;
    assert.deepEqual(
      found,
      expected.map((part) => part * times),
      `${file} is wrong`,
    );
  }
  connection.closeSync();
}

/** `setUp` also runs each contender on a few rows, until Java has compiled the server. */
const job = (name, title, { setUp, check, ...plan }) => ({
  name,
  title,
  async prepare(folder) {
    const server = await startServer('neo4j');
    await runEach([people(WARM_UP_ROWS, 'few.parquet'), ...setUp], folder).catch(async (error) => {
      await server.stop();
      throw error;
    });
    return { repeats: 1, cleanUp: server.stop, check: () => check(folder), ...plan };
  },
});

const saveTargets = ({ kolo, loop }) => [
  ratioAtMost('time against a sequential UNWIND loop', kolo.seconds / loop.seconds, 1),
  memoryUnder('memory', kolo.megabytes, MEMORY_LIMIT),
];

const nodeJob = (verb, ours) =>
  job(`neo4j-${verb}`, `${ROWS} rows of five columns: ${verb} nodes from Parquet`, {
    setUp: [people(ROWS, 'all.parquet'), ours('WarmA', 'few.parquet'), byHand(verb, 'WarmB', 'few.parquet')],
    contenders: { kolo: ours('ByKolo', 'all.parquet'), loop: byHand(verb, 'ByHand', 'all.parquet') },
    async check(folder) {
      await runEach([toParquet('ByKolo', 'saved.parquet')], folder);
      await checkSame('all.parquet', ['saved.parquet'], folder, verb === 'create' && IS_REPEATED);
    },
    targets: saveTargets,
  });

const loads = { labels: byLabels('Person'), query: byQuery('Person'), parquet: toParquet('Person', 'loaded.parquet') };
const LOADED = ['labels.out', 'query.out', 'loaded.parquet'];
const memoryTargets = (taken) =>
  Object.entries(taken).map(([name, { megabytes }]) => memoryUnder(`${name}: memory`, megabytes, MEMORY_LIMIT));

export const neo4jJobs = [
  nodeJob('create', create),
  nodeJob('merge', merge),
  job('neo4j-link', `${ROWS} relationships between ${LINKED_NODES} nodes, from Parquet`, {
    setUp: [
      ...[people(LINKED_NODES, 'nodes.parquet'), links(WARM_UP_ROWS, 'few.parquet'), links(ROWS, 'all.parquet')],
      ...[merge('Node', 'nodes.parquet'), merge('Twin', 'nodes.parquet')],
      ...[link('WARM', 'few.parquet'), byHand('link', 'Twin', 'WARM', 'few.parquet')],
    ],
    contenders: { kolo: link('BY_KOLO', 'all.parquet'), loop: byHand('link', 'Twin', 'BY_HAND', 'all.parquet') },
    async check(folder) {
      const query = 'query="match (a)-[r:BY_KOLO]->(b) return a.id as a, b.id as b, r.weight as weight"';
      await runEach({ saved: print(query, '*') }, folder);
      await checkSame('all.parquet', ['saved.out'], folder, IS_REPEATED);
    },
    targets: saveTargets,
  }),
  job(
    'neo4j-load',
    `${ROWS} nodes of five properties: printed as CSV by labels, by query and by the driver; to Parquet`,
    {
      setUp: [
        ...[people(ROWS, 'all.parquet'), create('Person', 'all.parquet'), create('Warm', 'few.parquet')],
        ...[byLabels('Warm'), byHand('load', 'Warm')],
      ],
      contenders: { driver: byHand('load', 'Person'), ...loads },
      check: (folder) => checkSame('all.parquet', ['driver.out', ...LOADED], folder),
      targets: ({ driver, ...ours }) => [
        ...['labels', 'query'].map((name) =>
          ratioAtMost(`${name}: time against the bare driver`, ours[name].seconds / driver.seconds, 1.2),
        ),
        ...memoryTargets(ours),
      ],
    },
  ),
  job('neo4j-tenfold', `${10 * ROWS} rows of five columns: merged from Parquet, printed as CSV, and back to Parquet`, {
    setUp: [people(10 * ROWS, 'all.parquet')],
    contenders: { save: merge('Person', 'all.parquet'), ...loads },
    check: (folder) => checkSame('all.parquet', LOADED, folder),
    targets: memoryTargets,
  }),
];
