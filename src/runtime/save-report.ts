import { randomUUID } from 'node:crypto';
import { parseSchema } from '../../grammar/parse-sql.js';
import { countOf } from '../data/counts.js';
import type { Batch } from '../data/values.js';
import type { Rows, SaveReport } from '../plugin/source.js';
import { rowsOf } from './rows.js';

const JOB_COLUMNS =
  'owner string, jobType string, jobName string, jobContent string, groupId string, ' +
  'progress struct<totalJob: bigint, currentJobIndex: bigint, script: string>, startTime bigint, timeout bigint';

export function describeSave({ rows, skipped, rejected }: SaveReport, destination: string): string {
  if (skipped) return `${destination} exists, so nothing was saved`;
  const saved = `saved ${countOf(rows, 'row')} to ${destination}`;
  if (rejected === undefined) return saved;
  return `${saved} (${countOf(rows + rejected)} read = ${countOf(rows)} written + ${countOf(rejected)} rejected)`;
}

/** The row that Byzer gives as the result of a `save`. */
export function jobRow(content: string, startedAt: number): Rows {
  const id = randomUUID();
  return rowsOf(parseSchema(JOB_COLUMNS), async function* (): AsyncGenerator<Batch> {
    yield [['', 'script', id, content, id, [1n, 1n, content], BigInt(startedAt), -1n]];
  });
}
