import { sep } from 'node:path';
import { fail } from '../../../errors/kolo-error.js';
import { quoteText } from '../../../functions/duckdb-sql.js';
import type { Connection } from '../connection.js';

const GLOB_SYNTAX = /[*?[]/g;

async function literalPattern(connection: Connection, path: string): Promise<string> {
  const escaped = path.replace(GLOB_SYNTAX, '[$&]');
  if (escaped === path || sep === '\\' || !path.includes('\\')) return escaped;
  // In a glob, DuckDB takes a backslash for a slash. Only a wildcard can match one.
  const pattern = escaped.replaceAll('\\', '?');
  const matches = await connection.query(`SELECT file FROM glob(${quoteText(pattern)})`);
  if (matches.length === 1 && matches[0]?.[0] === path) return pattern;
  return fail('invalid-path', `cannot scan ${path}`, { hint: 'take the backslash out of its name' });
}

/** A list of exactly these files, though DuckDB takes every path for a glob. */
export async function pathListSql(connection: Connection, paths: readonly string[]): Promise<string> {
  const patterns: string[] = [];
  for (const path of paths) patterns.push(quoteText(await literalPattern(connection, path)));
  return `[${patterns.join(', ')}]`;
}
