// node nebula-loop.mjs FILE SPACE BATCH: the plain way to save a Parquet file, one batch at a time.

import { DuckDBInstance } from '@duckdb/node-api';
import { openClient } from '../servers/nebula/client.mjs';

const [file, space, batchSize] = process.argv.slice(2);
const client = await openClient();
await client.run(`USE ${space}`);

let batch = [];
async function send() {
  if (batch.length > 0) await client.run(`INSERT VERTEX person(name,age,score) VALUES ${batch.join(',')}`);
  batch = [];
}

const connection = await (await DuckDBInstance.create(':memory:')).connect();
const result = await connection.stream('select id, name, age, score from read_parquet($1)', [file]);
for await (const rows of result.yieldRows()) {
  for (const [id, name, age, score] of rows) {
    if (batch.push(`${id}:(${JSON.stringify(name)},${age},${score})`) === Number(batchSize)) await send();
  }
}
await send();
client.close();
