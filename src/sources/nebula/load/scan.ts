// The queries that read a whole tag or edge type through graphd.

import { fail } from '../../../plugin/index.js';
import type { GraphClient } from '../client.js';
import { ServerError } from '../errors.js';
import { quoteName, quoteText } from '../ngql.js';
import { type Label, NOUNS, SCHEMA_WORDS, textsOf } from '../schema.js';
import type { LabelColumn } from './columns.js';

/** Cuts nothing. Only under a limit does the optimizer scan edges themselves, and before 3.5 scan at all. */
const EVERY_ROW = 1e15;

export interface Scan {
  readonly label: Label;
  readonly isIndexed: boolean;
  /** The first one is an id. */
  readonly columns: readonly LabelColumn[];
}

/** Which rows a query takes: some, or those whose id falls in one of several parts. */
export type Share = { readonly limit: number } | { readonly part: number; readonly parts: number };

function expressionFor({ role, name }: LabelColumn, { label, isIndexed }: Scan): string {
  if (role !== 'property') return `${role}(${isIndexed ? label.kind : 'x'})`;
  const owner = isIndexed ? quoteName(label.name) : label.kind === 'vertex' ? `x.${quoteName(label.name)}` : 'x';
  return `${owner}.${quoteName(name)}`;
}

export function scanQuery(scan: Scan, share: Share): string {
  const name = quoteName(scan.label.name);
  const outputs = scan.columns.map((column, index) => `${expressionFor(column, scan)} AS c${index}`).join(', ');
  const passedOn = (prefix: string): string =>
    scan.columns.map((_, index) => `${prefix}c${index} AS c${index}`).join(', ');
  const isSplit = 'parts' in share && share.parts > 1;
  if (scan.isIndexed) {
    const lookup = `LOOKUP ON ${name} YIELD ${outputs}`;
    if (isSplit) return `${lookup} | YIELD ${passedOn('$-.')} WHERE abs(hash($-.c0) % ${share.parts}) == ${share.part}`;
    return 'limit' in share ? `${lookup} | LIMIT ${share.limit}` : lookup;
  }
  const match = scan.label.kind === 'vertex' ? `MATCH (x:${name})` : `MATCH ()-[x:${name}]->()`;
  if (isSplit)
    return `${match} WITH ${outputs} LIMIT ${EVERY_ROW} WHERE abs(hash(c0) % ${share.parts}) == ${share.part} RETURN ${passedOn('')}`;
  return `${match} RETURN ${outputs} LIMIT ${'limit' in share ? share.limit : EVERY_ROW}`;
}

export async function indexesOf(client: GraphClient, { kind, name }: Label): Promise<string[]> {
  const reply = await client.query(`SHOW ${SCHEMA_WORDS[kind]} INDEXES`);
  const owners = textsOf(reply, kind === 'vertex' ? 'By Tag' : 'By Edge');
  return textsOf(reply, 'Index Name').filter((_, index) => owners[index] === name);
}

/**
 * An index silently lacks the rows that are older than it, until it is rebuilt. Unless the server remembers a rebuild,
 * its count is compared with that of a scan which cannot use it.
 */
export async function checkIndexes(
  client: GraphClient,
  label: Label,
  indexes: readonly string[],
  warn: (message: string) => void,
): Promise<void> {
  const word = SCHEMA_WORDS[label.kind];
  const jobs = await client.query(`SHOW ${word} INDEX STATUS`);
  const states = textsOf(jobs, 'Index Status');
  const rebuilt = textsOf(jobs, 'Name').flatMap((names, index) =>
    states[index] === 'FINISHED' ? names.split(',') : [],
  );
  const doubtful = indexes.filter((index) => !rebuilt.includes(index));
  if (doubtful.length === 0) return;
  const remedy = `run REBUILD ${word} INDEX ${doubtful.map(quoteName).join(', ')}, and wait for the job to finish`;
  const count = async (ngql: string): Promise<bigint> =>
    (await client.query(ngql, { awaitsSchema: true })).records()[0]?.get('n')?.iVal ?? 0n;
  const [pattern, key] =
    label.kind === 'vertex'
      ? [`(x) WHERE ${quoteText(label.name)} IN tags(x)`, 'id(vertex)']
      : [`()-[x]->() WHERE type(x) == ${quoteText(label.name)}`, 'src(edge)'];
  let stored: bigint;
  try {
    stored = await count(`MATCH ${pattern} RETURN count(*) AS n`);
  } catch (error) {
    if (!(error instanceof ServerError)) throw error;
    return warn(
      `cannot check that the index on ${label.name} holds the rows that are older than it; to be sure, ${remedy}`,
    );
  }
  const indexed = await count(`LOOKUP ON ${quoteName(label.name)} YIELD ${key} AS c0 | YIELD count(*) AS n`);
  if (indexed < stored)
    fail(
      'source-failed',
      `the index on the ${NOUNS[label.kind]} ${label.name} holds only ${indexed} of at least ${stored} rows`,
      { hint: remedy },
    );
}
