import type { DataSourceConfig, SourceContext, Table } from '../../../plugin/index.js';
import type { neo4jParams } from '../params.js';
import { Server } from '../server.js';
import { subjectOf } from '../subject.js';
import { queryTable } from './query-table.js';
import { scanTable } from './scan-table.js';

export async function loadGraph(config: DataSourceConfig<typeof neo4jParams>, context: SourceContext): Promise<Table> {
  const { params } = config;
  const subject = subjectOf(config, context);
  const loading = { server: await Server.connect(params, context), params, warn: context.warn };
  return subject.kind === 'query'
    ? queryTable(subject.query, loading, context)
    : scanTable(subject, loading, context.signal);
}
