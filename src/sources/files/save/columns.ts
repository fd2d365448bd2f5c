import { type DataType, fail, isNested, type Schema, sameName, type WrittenColumn } from '../../../plugin/index.js';
import type { FileFormat, FileLayout } from './file-format.js';

function checkNames(fields: Schema, where: string): void {
  const seen = new Set<string>();
  for (const { name } of fields) {
    if (name === '' || name.includes('\0')) {
      fail('invalid-query', `a name in ${where} is empty or holds a NUL character`, { hint: 'rename it with: as' });
    }
    if (seen.has(name.toLowerCase())) {
      fail('ambiguous-column', `the name ${name} appears twice in ${where}`, { hint: 'rename one with: as' });
    }
    seen.add(name.toLowerCase());
  }
}

function checkType(type: DataType, column: string, format: FileFormat): void {
  const hint = format.refusal(type);
  if (hint) fail('type-mismatch', `${format.name} cannot hold the type ${type}, in the column ${column}`, { hint });
  if (type.kind === 'array') checkType(type.element, column, format);
  if (type.kind === 'map') for (const inner of [type.key, type.value]) checkType(inner, column, format);
  if (type.kind === 'struct') {
    checkNames(type.fields, `a struct of the column ${column}`);
    for (const field of type.fields) checkType(field.type, column, format);
  }
}

/** Splits the columns into those for the files and those for folder names, and refuses what neither can hold. */
export function arrangeColumns(
  schema: Schema,
  partitionNames: readonly string[],
  format: FileFormat,
): Pick<FileLayout, 'columns' | 'partitionBy'> {
  if (schema.length === 0) fail('invalid-query', 'a table with no columns cannot be saved');
  checkNames(schema, 'the table');
  if (new Set(partitionNames).size < partitionNames.length) fail('invalid-option', 'partitionBy names a column twice');
  const columns: WrittenColumn[] = [];
  for (const [position, { name, type }] of schema.entries()) {
    if (!partitionNames.includes(name)) {
      checkType(type, name, format);
      columns.push({ position, name });
    } else if (isNested(type) || type.kind === 'binary') {
      fail('type-mismatch', `cannot partition by ${name}, whose type is ${type}`, { hint: 'cast it to string' });
    } else if (name.startsWith('.')) {
      fail('invalid-option', `cannot partition by ${name}: its folders would be hidden`, {
        hint: 'rename it with: as',
      });
    }
  }
  if (columns.length === 0) {
    fail('invalid-option', 'partitionBy names every column', { hint: 'leave at least one column for the files' });
  }
  return { columns, partitionBy: partitionNames.map((name) => schema.findIndex((field) => field.name === name)) };
}

/** The columns in the order and spelling of `names`, or undefined when they are not the same set. */
export function alignColumns(columns: readonly WrittenColumn[], names: readonly string[]): WrittenColumn[] | undefined {
  const aligned = names.flatMap((name) => {
    const column = columns.find((candidate) => sameName(candidate.name, name));
    return column ? [{ position: column.position, name }] : [];
  });
  const distinct = new Set(aligned.map(({ position }) => position)).size;
  return distinct === columns.length && distinct === names.length ? aligned : undefined;
}

export function refuseAppend(shown: string, reason: string, hint?: string): never {
  return fail('type-mismatch', `cannot append to ${shown}: ${reason}`, {
    hint: hint ?? 'select the same columns, or replace the data with: save overwrite',
  });
}

const LONGEST_LIST = 200;

export function listNames(names: readonly string[]): string {
  const list = names.join(', ');
  return `(${list.length > LONGEST_LIST ? `${list.slice(0, LONGEST_LIST)}…` : list})`;
}

export function refuseColumns(shown: string, names: readonly string[], columns: readonly WrittenColumn[]): never {
  const own = listNames(columns.map(({ name }) => name));
  return refuseAppend(shown, `it has the columns ${listNames(names)}, but the table has ${own}`);
}
