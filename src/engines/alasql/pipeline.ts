// A chain of filters, projections and limits over one source needs one batch at a time, however large the source.

import type { Batch } from '../../data/values.js';
import { throwIfCancelled } from '../../errors/kolo-error.js';
import { compile, rowLayout } from '../../plan/evaluate.js';
import { LiveColumns } from '../../plan/live-columns.js';
import type { Plan } from '../../plan/plan.js';
import { Pushdown } from '../../plan/pushdown.js';
import type { Pipeline } from './limits.js';
import { select, where } from './statements.js';

export async function* runPipeline({ scan, steps }: Pipeline, signal: AbortSignal): AsyncGenerator<Batch> {
  const root = steps.at(-1) ?? scan;
  const live = new LiveColumns(root);
  let isFinished = false;
  const stageFor = (plan: Plan): ((batch: Batch) => Batch) => {
    if (plan.kind === 'filter') {
      const passes = compile(plan.condition, rowLayout(live.of(plan.input)));
      return (batch) => where(batch, (row) => passes(row) === true);
    }
    if (plan.kind === 'project') {
      const layout = rowLayout(live.of(plan.input));
      const parts = live.among(plan.items).map(({ expr }) => compile(expr, layout));
      return (batch) => select(batch, (row) => parts.map((part) => part(row)));
    }
    if (plan.kind !== 'limit') return (batch) => batch;
    const end = plan.offset + (plan.count ?? Number.POSITIVE_INFINITY);
    let seen = 0;
    return (batch) => {
      const kept = batch.slice(Math.max(0, plan.offset - seen), Math.max(0, end - seen));
      seen += batch.length;
      isFinished ||= seen >= end;
      return kept;
    };
  };
  const stages = steps.map(stageFor);
  for await (const read of scan.table.read(new Pushdown(root, live).requestFor(scan, signal))) {
    throwIfCancelled(signal);
    const batch = stages.reduce((rows, stage) => stage(rows), read);
    if (batch.length > 0) yield batch;
    if (isFinished) return;
  }
}
