// The tests' own way into the graph, which does not go through Kolo.

import neo4j from 'neo4j-driver';
import { afterAll, beforeEach } from 'vitest';
import type { SessionOptions } from '../../../src/index.js';
import { testSession } from '../../support/sessions.js';
import { PASSWORD, PORT, URL, USER } from './server.mjs';

export const driver = neo4j.driver(URL, neo4j.auth.basic(USER, PASSWORD), {
  disableLosslessIntegers: true,
  telemetryDisabled: true,
});

export async function cypher(query: string, parameters = {}) {
  const { records } = await driver.executeQuery(query, parameters);
  return records.map((record) => [...record.values()]);
}

export const single = async (query: string, parameters = {}) => (await cypher(query, parameters))[0]?.[0];

export const indexes = () =>
  cypher("SHOW INDEXES YIELD * WHERE type <> 'LOOKUP' RETURN labelsOrTypes, properties, state ORDER BY labelsOrTypes");

export function useEmptyGraph() {
  beforeEach(async () => {
    for (const [name] of await cypher('SHOW CONSTRAINTS YIELD name')) await cypher('DROP CONSTRAINT $name', { name });
    for (const [name] of await cypher("SHOW INDEXES YIELD name, type WHERE type <> 'LOOKUP' RETURN name"))
      await cypher('DROP INDEX $name', { name });
    await cypher('MATCH (n) DETACH DELETE n');
  });
  afterAll(() => driver.close());
}

export const connect = (port = PORT) =>
  `connect neo4j where url="bolt://127.0.0.1:${port}" and user="${USER}" and password="${PASSWORD}" as g;\n`;

export const load = (options: string) => `load neo4j.\`g\` where ${options} as t;\n`;
export const loadQuery = (query: string, more = '') => load(`query='''${query} '''${more && ` and ${more}`}`);
export const save = (mode: string, options: string) => `save ${mode} t as neo4j.\`g\` where ${options};\n`;

/** A session in which `g` is the test server, or a proxy's port. */
export async function graphSession({ port, ...options }: SessionOptions & { port?: number } = {}) {
  const kolo = await testSession(options);
  await kolo.session.run(connect(port));
  return {
    ...kolo,
    warned: () => kolo.warnings().map(({ message }) => message),
    rows: async (script: string) => (await kolo.session.run(script)).rows(),
    columns: async (script: string) =>
      (await kolo.session.run(script)).columns.map(({ name, type }) => `${name} ${type}`),
  };
}
