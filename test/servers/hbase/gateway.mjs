// HBase's REST gateway, which shares no code with Kolo: it sets tables up and tells what they hold.

import { REST } from './server.mjs';

export async function rest(method, path, body) {
  const response = await fetch(new URL(path, REST), {
    method,
    headers: { accept: 'application/json', 'content-type': 'application/json' },
    body: body && JSON.stringify(body),
  });
  const text = await response.text();
  if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${text.slice(0, 300)}`);
  return { location: response.headers.get('location'), json: text ? JSON.parse(text) : undefined };
}

export const base64 = (value) => Buffer.from(value).toString('base64');

export const createTable = (table, families = ['f'], settings = {}) =>
  rest('PUT', `/${table}/schema`, { name: table, ...settings, ColumnSchema: families.map((name) => ({ name })) });

export const schemaOf = async (table) => (await rest('GET', `/${table}/schema`)).json;
export const regionsOf = async (table) => (await rest('GET', `/${table}/regions`)).json.Region;
export const tableNames = async () => (await rest('GET', '/')).json.table.map(({ name }) => name);

/** Each row is [key, { 'family:qualifier': value }, timestamp?], in texts or bytes. */
export const putRows = (table, rows) =>
  rest('PUT', `/${table}/any`, {
    Row: rows.map(([key, cells, timestamp]) => ({
      key: base64(key),
      Cell: (Array.isArray(cells) ? cells : Object.entries(cells)).map(([column, value]) => ({
        column: base64(column),
        timestamp,
        $: base64(value),
      })),
    })),
  });

/** Pages of the gateway's rows. Its pages count cells, so a row may be cut in two. */
export async function* scanPages(table, cells = 20_000, caching = 5000) {
  const { location } = await rest('POST', `/${table}/scanner`, { batch: cells, caching });
  const next = async () => (await rest('GET', location)).json;
  for (let page = await next(); page; page = await next()) yield page.Row;
  await rest('DELETE', location);
}

/** Every cell as [key, column, value], in the table's order. */
export async function cellsOf(table, encoding = 'utf8', withTimestamps = false) {
  const decode = (text, as = encoding) => Buffer.from(text, 'base64').toString(as);
  const cells = [];
  for await (const rows of scanPages(table, 5000, 1000)) {
    for (const { key, Cell } of rows) {
      for (const { column, $, timestamp } of Cell) {
        cells.push([decode(key), decode(column, 'utf8'), decode($), ...(withTimestamps ? [timestamp] : [])]);
      }
    }
  }
  return cells;
}
