import { join } from 'node:path';
import type { ResultSummary } from 'neo4j-driver';
import {
  type Batch,
  readSpool,
  type SourceContext,
  spooled,
  type Table,
  throwIfCancelled,
} from '../../../plugin/index.js';
import type { GraphValue } from './graph-value.js';
import { readerFor } from './readers.js';
import { Shape } from './shape.js';
import { type Loading, type Request, retried, streamRows } from './stream.js';

/** A misspelt name gives nulls or no rows rather than an error, so the server's remark is passed on. */
function warnOfUnknownNames({ notifications }: ResultSummary, context: SourceContext): void {
  for (const { code, description } of notifications) {
    const [, what, name] = /\(the missing (.+?)(?: name)? is: (.*)\)$/s.exec(description) ?? [];
    if (code.includes('.Statement.Unknown') && name) context.warn(`the graph has no ${what} ${name}`);
  }
}

/** Runs the query once. Its rows wait in a file, because the types are known only after the last of them. */
export async function queryTable(
  query: Pick<Request, 'cypher' | 'writes'>,
  loading: Loading,
  context: SourceContext,
): Promise<Table> {
  const path = join(await context.temporaryDirectory(), 'rows');
  const { shapes, rowCount } = await retried(loading, context.signal, async () => {
    const found = { shapes: [] as (readonly [string, Shape])[], rowCount: 0 };
    const request = {
      ...query,
      onKeys(keys: string[]): void {
        found.shapes = keys.map((key) => [key, new Shape()]);
      },
      onSummary: (summary: ResultSummary) => warnOfUnknownNames(summary, context),
    };
    for await (const batch of spooled(streamRows(loading.server, request, context.signal), path)) {
      for (const [index, [, shape]] of found.shapes.entries())
        for (const row of batch) shape.add(row[index] as GraphValue);
      found.rowCount += batch.length;
      context.progress({ rows: found.rowCount });
    }
    return found;
  });

  const columns = shapes.map(([name, shape], index) => ({ name, index, ...readerFor(name, shape, loading) }));
  return {
    columns: columns.map(({ name, type }) => ({ name, type })),
    rowCount,
    async *read(request): AsyncGenerator<Batch> {
      const wanted = columns.filter(({ name }) => request.columns.some((column) => column.name === name));
      for await (const batch of readSpool(path)) {
        throwIfCancelled(request.signal);
        yield batch.map((row) => wanted.map(({ index, read }) => read(row[index] as GraphValue)));
      }
    },
  };
}
