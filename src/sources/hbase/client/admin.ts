import { randomInt } from 'node:crypto';
import type { Cluster } from './cluster.js';
import { isException, ServerFailure } from './failures.js';
import {
  CREATE_NAMESPACE,
  CREATE_TABLE,
  DESCRIBE_TABLES,
  type Handle,
  type Method,
  PROCEDURE_RESULT,
} from './messages.js';
import type { TableName } from './regions.js';

const RUNNING = 1;
const POLL_MS = 50;

/** The table's column families, or undefined when there is no such table. */
export async function familiesOf(cluster: Cluster, table: TableName): Promise<string[] | undefined> {
  const { reply } = await cluster.ask('master', DESCRIBE_TABLES, { tables: [table] });
  return reply.layouts?.[0]?.families?.map(({ name = '' }) => name);
}

/** Has the master do something, and waits until it is done. */
export async function runProcedure<Request>(
  cluster: Cluster,
  method: Method<Request, { readonly procedure?: Handle | undefined }>,
  request: Request,
): Promise<void> {
  const { procedure } = (await cluster.persist(() => cluster.ask('master', method, request))).reply;
  for (; ; await cluster.pause(POLL_MS)) {
    const { reply } = await cluster.persist(() => cluster.ask('master', PROCEDURE_RESULT, { procedure }));
    const cause = reply.failure?.cause;
    if (cause) throw new ServerFailure({ javaClass: cause.javaClass, trace: cause.text, isFinal: true });
    if (reply.state !== RUNNING) return;
  }
}

/** Creates a table, and its namespace if need be. Returns false when someone else was quicker. */
export async function createTable(
  cluster: Cluster,
  table: TableName,
  families: readonly string[],
  splitKeys: readonly string[],
): Promise<boolean> {
  const succeedsUnless = (exception: string, work: Promise<unknown>): Promise<boolean> =>
    work.then(
      () => true,
      (error: unknown) => (isException(error, exception) ? false : Promise.reject(error)),
    );
  const layout = { table, families: families.map((name) => ({ name })) };
  const create = (): Promise<boolean> => {
    // By these two numbers the master knows a repeated request, so a lost answer does not make the table seem another's.
    const request = { layout, splitKeys, client: randomInt(1, 2 ** 32), ticket: randomInt(1, 2 ** 32) };
    return succeedsUnless('TableExistsException', runProcedure(cluster, CREATE_TABLE, request));
  };
  try {
    return await create();
  } catch (error) {
    // The table is tried first, because making a namespace takes a right that few users have.
    if (!isException(error, 'NamespaceNotFoundException')) throw error;
    await succeedsUnless(
      'NamespaceExistException',
      runProcedure(cluster, CREATE_NAMESPACE, { namespace: { name: table.namespace } }),
    );
    return create();
  }
}
