import { didYouMean, type Field, fail, type Schema, sameName } from '../plugin/index.js';

/** The column that an option names, and its position. */
export function columnNamed(columns: Schema, name: string): Field & { readonly position: number } {
  const position = columns.findIndex((column) => sameName(column.name, name.trim()));
  const hint = (): string | undefined =>
    didYouMean(
      name,
      columns.map((column) => column.name),
      'columns',
    );
  return { ...(columns[position] ?? fail('unknown-column', `unknown column ${name}`, { hint: hint() })), position };
}

/** The columns of an option such as "a, b". */
export const columnsNamed = (columns: Schema, list: string): Field[] =>
  list.split(',').map((name) => columnNamed(columns, name));

/** A table's columns are asked for by name, so a transform's output cannot repeat one. */
export function checkDistinctNames(columns: Schema): Schema {
  const repeated = columns.find(({ name }, index) => columns.findIndex((other) => other.name === name) < index);
  return repeated
    ? fail('ambiguous-column', `the result would have two columns called ${repeated.name}`, {
        hint: 'rename one first',
      })
    : columns;
}
