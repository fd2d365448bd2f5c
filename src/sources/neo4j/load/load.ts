import { type DataSourceConfig, fail, type SourceContext, type Table } from '../../../plugin/index.js';
import type { neo4jParams } from '../params.js';
import { Server } from '../server.js';
import { subjectOf } from '../subject.js';
import { queryTable } from './query-table.js';
import { scanTable } from './scan-table.js';

export async function loadGraph(config: DataSourceConfig<typeof neo4jParams>, context: SourceContext): Promise<Table> {
  const { params } = config;
  const subject = subjectOf(config, context);
  const loading = { server: await Server.connect(params, context), params, warn: context.warn };
  if (subject.kind !== 'query') return scanTable(subject, loading, context.signal);
  const table = await queryTable({ cypher: subject.query }, loading, context);
  if (table.columns.length === 0) fail('invalid-query', 'the query returns no columns', { hint: 'end it with RETURN' });
  return table;
}

/** `!cypher`. It is never retried, since a statement that got no reply may have been committed. */
export async function runCypher(
  cypher: string,
  config: DataSourceConfig<typeof neo4jParams>,
  context: SourceContext,
): Promise<Table> {
  const params = { ...config.params, retries: 0 };
  const server = await Server.connect(params, context);
  return queryTable({ cypher, writes: true }, { server, params, warn: context.warn }, context);
}
