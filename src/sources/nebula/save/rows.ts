// A row's key and values as nGQL.

import { BadRow, fail, isNested, type Row, toText } from '../../../plugin/index.js';
import { quoteText } from '../ngql.js';
import type { Settings } from '../params.js';
import { type Label, lengthOf, NOUNS, type Property, propertyNamed } from '../schema.js';
import type { Column, IdColumn, Layout } from './layout.js';
import { asInteger, asText, type Convert, fixedText, rendererFor } from './literals.js';
import { integerLiteral, type Range, signedRange } from './numbers.js';

const LONGEST_SHOWN_VALUE = 60;
const INT64 = signedRange(64);
/** The grammar takes the least integer only in an expression, which a rank is not. */
const RANKS: Range = { ...INT64, least: INT64.least + 1n };

export type RenderRow = (row: Row) => string;

export interface Assignment {
  readonly property: Property;
  readonly render: RenderRow;
}

/** `target` completes "cannot be …" in errors. */
function cellRenderer(
  column: Column,
  target: string,
  convert: Convert<string> | undefined,
  isNullable = false,
): RenderRow {
  const { name, type, index } = column;
  if (!convert)
    fail('type-mismatch', `the column ${name} (${type}) cannot be ${target}`, { hint: 'cast it in a select' });
  return (row) => {
    const value = row[index] ?? null;
    if (value === null) {
      if (isNullable) return 'NULL';
      throw new BadRow(`${name} is null, which cannot be ${target}`);
    }
    try {
      return convert(value);
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      const text = `${toText(value, type)}`;
      const shown = text.length > LONGEST_SHOWN_VALUE ? `${text.slice(0, LONGEST_SHOWN_VALUE)}…` : text;
      throw new BadRow(`${name} ${JSON.stringify(shown)} cannot be ${target}: ${error.message}`);
    }
  };
}

function integerId({ type }: IdColumn): Convert<string> | undefined {
  const integerOf = type.kind === 'void' ? () => 0n : asInteger(type);
  if (!integerOf) return undefined;
  return (value) => {
    const id = integerOf(value);
    const literal = type.kind === 'bigint' ? `${id}` : integerLiteral(id, INT64);
    if (typeof value === 'string' && value !== literal) throw new BadRow(`it would become the id ${literal}`);
    return id === INT64.least ? `toInteger("${literal}")` : literal;
  };
}

function idRenderer(column: IdColumn, vidType: string): RenderRow {
  const target = `an id of type ${vidType.toUpperCase()}`;
  const isInteger = vidType === 'int64';
  if (column.isHashed && !isInteger)
    fail('invalid-option', `the hash policy gives integers, which cannot be ${target}`, {
      hint: 'leave the policy out, or use an INT64 space',
    });
  if (isInteger && !column.isHashed) return cellRenderer(column, target, integerId(column));
  const [textOf, length] = [asText(column.type), lengthOf(vidType)];
  const convert: Convert<string> = column.isHashed
    ? (value) => `hash(${quoteText(textOf(value))})`
    : (value) => fixedText(textOf(value), length);
  return cellRenderer(column, target, isNested(column.type) ? undefined : convert);
}

/** `"a"` for a vertex, `"a"->"b"@7` for an edge. */
export function keyRenderer({ ids, rank }: Layout, vidType: string): RenderRow {
  const ends = ids
    .map((column) => idRenderer(column, vidType))
    .reduce((src, dst) => (row) => `${src(row)}->${dst(row)}`);
  if (!rank) return ends;
  const integerOf = asInteger(rank.type);
  const rankOf = cellRenderer(rank, 'a rank', integerOf && ((value) => integerLiteral(integerOf(value), RANKS)));
  return (row) => `${ends(row)}@${rankOf(row)}`;
}

export function assignmentsOf(layout: Layout, label: Label, writeMode: Settings['writeMode']): Assignment[] {
  const assigned = new Set<Property>();
  const assignments = layout.properties.map((column): Assignment => {
    const property = propertyNamed(label, column.name);
    if (assigned.has(property)) fail('ambiguous-column', `two columns give the property ${property.name}`);
    assigned.add(property);
    const target = `a property of type ${property.type}${property.isNullable ? '' : ' NOT NULL'}`;
    return {
      property,
      render: cellRenderer(column, target, rendererFor(column.type, property.type), property.isNullable),
    };
  });
  const missing = label.properties.find(
    (property) => !property.isNullable && !property.hasDefault && !assigned.has(property),
  );
  if (missing && writeMode === 'insert') {
    fail(
      'invalid-query',
      `the ${NOUNS[label.kind]} ${label.name} needs the property ${missing.name}, which no column gives`,
      {
        hint: 'add the column; an id or rank column needs vidAsProp, srcAsProp, dstAsProp or rankAsProp',
      },
    );
  }
  if (assignments.length === 0 && (writeMode === 'update' || writeMode === 'upsert'))
    fail('invalid-query', `writeMode="${writeMode}" needs a column to set, besides the ids`);
  return assignments;
}
