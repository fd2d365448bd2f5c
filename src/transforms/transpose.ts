import { defineTransform, fail, quoted, type Relation } from '../plugin/index.js';
import { columnNamed, columnsNamed } from './columns.js';

const MOST_PIVOT_VALUES = 1000;

async function pivot(input: Relation, index: readonly string[], column: string, summed: string): Promise<Relation> {
  const found = await input
    .query(
      `select cast(v as string) from (select distinct ${column} v from input) order by v limit ${MOST_PIVOT_VALUES + 1}`,
    )
    .text();
  if (found.length > MOST_PIVOT_VALUES)
    fail('invalid-value', `inputCol has more than ${MOST_PIVOT_VALUES} values, each of which would be a column`);
  const sums = found.map(
    ([value], position) =>
      `sum(${summed}) filter (where cast(${column} as string) <=> :v${position}) as ${quoted(value ?? 'null')}`,
  );
  const values = Object.fromEntries(found.map(([value], position) => [`v${position}`, value]));
  return input.query(`select ${[...index, ...sums]} from input group by ${index}`, values);
}

export const dataTranspose = defineTransform({
  name: 'DataTranspose',
  description: "Turns a column's values into columns, or columns into rows.",
  params: {
    method: { type: 'string', values: ['pivot', 'unpivot'], required: true, description: 'Which way.' },
    indexCols: { type: 'string', required: true, description: 'The columns that stay, as in "a,b".' },
    aggCol: {
      type: 'string',
      required: true,
      description: 'For pivot, the column to sum. For unpivot, the new column of values.',
    },
    inputCol: { type: 'string', description: 'For pivot: the column whose values become columns.' },
    unPivotCols: { type: 'string', description: 'For unpivot: the columns that become rows.' },
    mergedCol: { type: 'string', description: 'For unpivot: the new column of their names.' },
  },
  run(input, { params }) {
    const needed = (option: 'inputCol' | 'unPivotCols' | 'mergedCol'): string =>
      params[option] ?? fail('invalid-option', `${params.method} needs the option ${option}`);
    const namesOf = (list: string): string[] => columnsNamed(input.columns, list).map(({ name }) => quoted(name));
    const index = namesOf(params.indexCols);
    if (params.method === 'pivot') {
      return pivot(
        input,
        index,
        quoted(columnNamed(input.columns, needed('inputCol')).name),
        quoted(columnNamed(input.columns, params.aggCol).name),
      );
    }
    const [value, label] = [quoted(params.aggCol), quoted(needed('mergedCol'))];
    const columns = namesOf(needed('unPivotCols'));
    return input.query(
      `select * from (select ${[...index, ...columns]} from input) unpivot include nulls (${value} for ${label} in (${columns}))`,
    );
  },
});
