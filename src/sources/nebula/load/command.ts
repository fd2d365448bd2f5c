import { join } from 'node:path';
import { type DataSourceConfig, fail, type SourceContext, type Table } from '../../../plugin/index.js';
import { GraphClient } from '../client.js';
import { endpointsOf } from '../endpoints.js';
import { LinkError, ServerError } from '../errors.js';
import type { nebulaParams } from '../params.js';
import { Catalog } from '../schema.js';
import { resultTable } from './query-table.js';

/** `!ngql`. It is never retried, since a statement that got no reply may have been carried out. */
export async function runNgql(
  ngql: string,
  { params: settings }: DataSourceConfig<typeof nebulaParams>,
  context: SourceContext,
): Promise<Table> {
  const spillPath = join(await context.temporaryDirectory(), 'reply');
  return GraphClient.using({ endpoints: endpointsOf(settings, context), settings }, context.signal, async (client) => {
    // The statement may be the one that creates the space.
    const isGlobal = (await new Catalog(client, settings.spaceName).vidType()) === undefined;
    const reply = await client.attempt(ngql, { isGlobal, spillPath }).catch((error: unknown) => {
      if (error instanceof LinkError)
        fail('connection-failed', error.message, { hint: 'check whether the statement took effect' });
      if (!(error instanceof ServerError)) throw error;
      const hint = isGlobal ? `the space ${settings.spaceName} does not exist` : 'check the statement';
      return fail('query-failed', error.message, { hint });
    });
    return resultTable(reply, settings);
  });
}
