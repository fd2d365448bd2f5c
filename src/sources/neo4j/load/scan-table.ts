import { int } from 'neo4j-driver';
import type { Batch, ReadRequest, Table } from '../../../plugin/index.js';
import { labelPattern, quote } from '../cypher.js';
import { describe, ENDS, type End, type Nodes, patternOf, type Relationships } from '../subject.js';
import { conditionFor } from './filters.js';
import { IdSet } from './id-set.js';
import { type Reader, readerFor, TEXT_MAP } from './readers.js';
import { Shape } from './shape.js';
import { type Loading, patience, type Request, retried, streamRows } from './stream.js';
import { survey } from './survey.js';

interface Column extends Reader {
  readonly name: string;
  readonly expression: string;
  /** What is fetched in place of the expression, if that is quicker. */
  readonly fetched?: string;
}

/** The driver takes longer over one date than over all else in a row, so dates come as day counts. */
function withQuickDates(column: Column): Column {
  const { expression, type, read } = column;
  if (type.kind !== 'date') return column;
  const days = `duration.inDays(date('1970-01-01'), ${expression}).days`;
  return {
    ...column,
    // Anything else comes in a list, which `read` refuses.
    fetched: `CASE WHEN ${expression} IS :: DATE THEN ${days} ELSE [${expression}] END`,
    read: (value) => read(typeof value === 'bigint' ? ['date', Number(value)] : value),
  };
}

/** Binds each start or end node as `entity`, and only once when it has labels to be found by. */
function matchEnd({ type, source, target }: Relationships, end: End): string {
  const [own, other] = end === 'source' ? [source, target] : [target, source];
  const link = end === 'source' ? `-[:${quote(type)}]->` : `<-[:${quote(type)}]-`;
  const pattern = `(entity)${link}(${labelPattern(other)})`;
  return own.length > 0 ? `MATCH (entity${labelPattern(own)}) WHERE ${pattern}` : `MATCH ${pattern}`;
}

/** The columns, under the Spark connector's names. */
async function columnsOf(subject: Nodes | Relationships, loading: Loading, signal: AbortSignal): Promise<Column[]> {
  const typed: Loading = { ...loading, params: { ...loading.params, 'schema.strategy': 'sample' } };
  const builtIn = (name: string, expression: string, shape: Shape): Column => ({
    name,
    expression,
    ...readerFor(name, shape, typed),
  });
  const properties = async (variable: string, prefix: string, match: string): Promise<Column[]> =>
    (await retried(loading, signal, () => survey(loading.server, match, signal))).map(([key, shape]) => ({
      // Brackets mark the built-in columns, so a property that has them is set apart.
      name: /^<(?:id|labels)>$/.test(prefix + key) ? `n.${key}` : prefix + key,
      expression: `${variable}.${quote(key)}`,
      ...readerFor(prefix + key, shape, loading),
    }));
  const node = async (variable: string, prefix: string, match: string): Promise<Column[]> => [
    builtIn(`<${prefix}id>`, `id(${variable})`, Shape.of('integer')),
    builtIn(`<${prefix}labels>`, `labels(${variable})`, Shape.of('list', Shape.of('string'))),
    ...(await properties(variable, prefix, match)),
  ];
  if (subject.kind === 'labels') return node('n', '', `MATCH (entity${labelPattern(subject.labels)})`);
  const columns = [
    builtIn('<rel.id>', 'id(rel)', Shape.of('integer')),
    builtIn('<rel.type>', 'type(rel)', Shape.of('string')),
  ];
  for (const end of ENDS) {
    if (loading.params['relationship.nodes.map']) columns.push({ name: `<${end}>`, expression: end, ...TEXT_MAP });
    else columns.push(...(await node(end, `${end}.`, matchEnd(subject, end))));
  }
  return [...columns, ...(await properties('rel', 'rel.', `MATCH ${patternOf(subject)} WITH rel AS entity`))];
}

/** Each row holds the wanted columns, and last its entity's id. */
function requestFor(
  subject: Nodes | Relationships,
  columns: readonly Column[],
  wanted: readonly Column[],
  { filters, limit }: ReadRequest,
): Request {
  const parameters: Record<string, unknown> = {};
  const bind = (value: unknown): string => {
    const name = `p${Object.keys(parameters).length}`;
    parameters[name] = value;
    return `$${name}`;
  };
  const conditions = filters.flatMap((filter) => {
    const column = columns.find(({ name }) => name === filter.column);
    return (column && conditionFor(filter, column, bind)) ?? [];
  });
  const returned = [
    ...wanted.map(({ expression, fetched }) => fetched ?? expression),
    subject.kind === 'labels' ? 'id(n)' : 'id(rel)',
  ];
  const clauses = [
    `MATCH ${patternOf(subject)}`,
    conditions.length > 0 && `WHERE ${conditions.join(' AND ')}`,
    `RETURN ${returned.map((expression, index) => `${expression} AS c${index}`).join(', ')}`,
    limit !== undefined && `LIMIT ${bind(int(limit))}`,
  ];
  return { cypher: clauses.filter(Boolean).join(' '), parameters };
}

/** Nodes or relationships, which are read from the server each time, with only the rows and columns in use. */
export async function scanTable(subject: Nodes | Relationships, loading: Loading, signal: AbortSignal): Promise<Table> {
  const run = loading.server.runner('READ', signal);
  const counted = await retried(loading, signal, () => run(`MATCH ${patternOf(subject)} RETURN count(*)`));
  const rowCount = Number(counted[0]?.[0]);
  if (rowCount === 0) loading.warn(`the graph has no ${describe(subject)}, so the table has no columns for properties`);
  const columns = (await columnsOf(subject, loading, signal)).map(withQuickDates);
  return {
    columns: columns.map(({ name, type }) => ({ name, type })),
    rowCount,
    isRemote: true,
    async *read(read): AsyncGenerator<Batch> {
      const wanted = columns.filter(({ name }) => read.columns.some((column) => column.name === name));
      const request = requestFor(subject, columns, wanted, read);
      // A scan that is cut starts over, perhaps in another order, and leaves out the rows that it has given.
      const given = new IdSet();
      for (const wait = patience(loading, read.signal); ; ) {
        try {
          for await (const batch of streamRows(loading.server, request, read.signal)) {
            const fresh = batch.filter((row) => given.add(Number(row[wanted.length])));
            if (fresh.length > 0) yield fresh.map((row) => wanted.map((column, at) => column.read(row[at] ?? null)));
          }
          return;
        } catch (error) {
          await wait(error);
        }
      }
    },
  };
}
