// What a programmer would write with the driver alone: `create|merge LABEL FILE`, `link LABEL TYPE FILE` or `load LABEL`.

import { once } from 'node:events';
import neo4j from 'neo4j-driver';
import { PASSWORD, URL, USER } from '../servers/neo4j/server.mjs';

const BATCH_ROWS = 5000;

const driver = neo4j.driver(URL, neo4j.auth.basic(USER, PASSWORD), { telemetryDisabled: true, fetchSize: 10_000 });
const session = driver.session();

async function unwind(file, cypher, toRow) {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  const connection = await (await DuckDBInstance.create(':memory:')).connect();
  const send = (rows) => session.executeWrite((tx) => tx.run(`UNWIND $rows AS row ${cypher}`, { rows }));
  let rows = [];
  for await (const chunk of await connection.stream('from read_parquet($1)', [file])) {
    for (const cells of chunk.getRows()) {
      if (rows.push(toRow(cells)) < BATCH_ROWS) continue;
      await send(rows);
      rows = [];
    }
  }
  await send(rows);
}

function person([id, name, score, active, born]) {
  const { year, month, day } = born.toParts();
  return { id, name, score, active, born: new neo4j.Date(year, month, day) };
}

const jobs = {
  create: (label, file) => unwind(file, `CREATE (n:${label}) SET n = row`, person),
  async merge(label, file) {
    await session.run(`CREATE INDEX IF NOT EXISTS FOR (n:${label}) ON n.id`);
    await session.run('CALL db.awaitIndexes()');
    await unwind(file, `MERGE (n:${label} {id: row.id}) SET n += row`, person);
  },
  link: (label, type, file) =>
    unwind(
      file,
      `MATCH (a:${label} {id: row.a}) MATCH (b:${label} {id: row.b}) CREATE (a)-[:${type} {weight: row.weight}]->(b)`,
      ([a, b, weight]) => ({ a, b, weight }),
    ),
  async load(label) {
    let text = 'id,name,score,active,born\n';
    for await (const record of session.run(`MATCH (n:${label}) RETURN n.id, n.name, n.score, n.active, n.born`)) {
      text += `${record.get(0)},${record.get(1)},${record.get(2)},${record.get(3)},${record.get(4)}\n`;
      if (text.length < 65_536) continue;
      if (!process.stdout.write(text)) await once(process.stdout, 'drain');
      text = '';
    }
    process.stdout.write(text);
  },
};

const [job, ...args] = process.argv.slice(2);
await jobs[job](...args);
await driver.close();
