import { randomUUID } from 'node:crypto';
import { parseSchema } from '../../grammar/parse-sql.js';
import { countOf } from '../data/counts.js';
import type { Plan } from '../plan/plan.js';
import type { SaveReport } from '../plugin/source.js';
import { tableFromCells } from '../plugin/tables.js';
import { scanOf } from './stored-plans.js';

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
export function jobRow(content: string, startedAt: bigint): Plan {
  const id = randomUUID();
  const row = ['', 'script', id, content, id, [1n, 1n, content], startedAt / 1000n, -1n];
  return scanOf(tableFromCells(parseSchema(JOB_COLUMNS), [row]));
}
