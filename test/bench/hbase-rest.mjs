// The baseline: a program written by hand for HBase's REST gateway.
//   save TABLE FILE WRITERS   puts a Parquet file's rows, in batches of Kolo's size, with WRITERS requests at once
//   load TABLE                prints the table as CSV, and asks for each page while it prints the last

import { once } from 'node:events';
import { base64, createTable, rest, scanPages } from '../servers/hbase/gateway.mjs';

const BATCH = 1000;
const [command, table, file, writers] = process.argv.slice(2);
const [AGE, ID, NAME, SCORE] = ['f:age', 'f:id', 'f:name', 'f:score'].map(base64);

function toJson([key, age, id, name, score]) {
  const numbers = Buffer.allocUnsafe(20);
  numbers.writeInt32BE(age, 0);
  numbers.writeBigInt64BE(id, 4);
  numbers.writeDoubleBE(score, 12);
  const Cell = [
    { column: AGE, $: numbers.toString('base64', 0, 4) },
    { column: ID, $: numbers.toString('base64', 4, 12) },
    { column: NAME, $: base64(name) },
    { column: SCORE, $: numbers.toString('base64', 12, 20) },
  ];
  return { key: base64(key), Cell };
}

async function* batches() {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  const connection = await (await DuckDBInstance.create(':memory:')).connect();
  const rows = [];
  for await (const chunk of await connection.stream('select * from read_parquet($1)', [file])) {
    rows.push(...chunk.getRows());
    while (rows.length >= BATCH) yield rows.splice(0, BATCH);
  }
  if (rows.length > 0) yield rows;
}

async function save() {
  await createTable(table);
  const source = batches();
  const write = async () => {
    for await (const rows of source) await rest('PUT', `/${table}/any`, { Row: rows.map(toJson) });
  };
  await Promise.all(Array.from({ length: Number(writers) }, write));
}

function toLine({ key, Cell }) {
  const [age, id, name, score] = Cell.map(({ $ }) => Buffer.from($, 'base64'));
  return `${Buffer.from(key, 'base64')},${age.readInt32BE()},${id.readBigInt64BE()},${name},${score.readDoubleBE()}\n`;
}

async function load() {
  // Every row has four cells, so no page cuts a row.
  const pages = scanPages(table, 4 * 4096, 4096);
  process.stdout.write('rowkey,age,id,name,score\n');
  for (let next = pages.next(), page = await next; !page.done; page = await next) {
    next = pages.next();
    if (!process.stdout.write(page.value.map(toLine).join(''))) await once(process.stdout, 'drain');
  }
}

await (command === 'save' ? save() : load());
