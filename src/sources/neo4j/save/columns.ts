import {
  BadRow,
  type DataType,
  didYouMean,
  type Field,
  fail,
  messageOf,
  type Row,
  type Schema,
  sameName,
} from '../../../plugin/index.js';
import { parseMapping, quote } from '../cypher.js';
import { type Converter, decimalForm } from '../parameters.js';
import { propertyConverter } from './converters.js';

export interface Column extends Field {
  readonly index: number;
}

/** A column, and the property that it goes to. */
export interface Binding {
  readonly column: Column;
  readonly property: string;
}

/** The columns in which a load gives Neo4j's own ids, labels and types. They are not properties. */
const BUILT_IN = /^<(?:(?:source\.|target\.)?(?:id|labels)|rel\.(?:id|type))>$/;

const holdsLongDecimal = (type: DataType): boolean =>
  type.kind === 'array' ? holdsLongDecimal(type.element) : type.kind === 'decimal' && decimalForm(type) === 'string';

/** A table's columns, and how a statement uses them. A row is sent as a list, so that names are not sent each time. */
export class Columns {
  readonly all: readonly Column[];
  readonly #named = new Set<Column>();
  readonly #sent: { readonly column: Column; readonly convert: Converter; readonly isKey: boolean }[] = [];

  constructor(
    schema: Schema,
    private readonly warn: (message: string) => void,
  ) {
    this.all = schema.map(({ name, type }, index) => ({ name, type, index }));
    const repeated = schema.find(({ name }, index) => schema.findIndex((field) => field.name === name) < index);
    if (repeated)
      fail('ambiguous-column', `the table has two columns named ${repeated.name}`, { hint: 'rename one with as' });
  }

  /** Reads an option such as `node.keys`. A name may leave out the column's `prefix`, as the property does. */
  named(text: string | undefined, option: string, prefix = ''): Binding[] {
    return parseMapping(text, option).map(({ column: name, property }) => {
      const find = (wanted: string): Column | undefined =>
        this.all.find((column) => column.name === wanted) ?? this.all.find((column) => sameName(column.name, wanted));
      const names = this.all.map((column) => column.name);
      const column =
        find(prefix + name) ??
        find(name) ??
        fail('unknown-column', `${option} names the unknown column ${name}`, {
          hint: didYouMean(name, names, 'columns'),
        });
      this.#named.add(column);
      return { column, property: property ?? column.name.slice(column.name.startsWith(prefix) ? prefix.length : 0) };
    });
  }

  /** The columns with this prefix that no option has named so far. */
  remaining(prefix = ''): Binding[] {
    return this.all
      .filter((column) => !this.#named.has(column) && !BUILT_IN.test(column.name) && column.name.startsWith(prefix))
      .map((column) => ({ column, property: column.name.slice(prefix.length) }));
  }

  /** Sends the column with each row, and returns its Cypher expression. */
  send(column: Column, convert: Converter, isKey = false): string {
    if (holdsLongDecimal(column.type))
      this.warn(
        `${column.name} is saved as text, since no Neo4j number holds a ${column.type}; cast it to save a number`,
      );
    return `row[${this.#sent.push({ column, convert, isKey }) - 1}]`;
  }

  /** Cypher for the keys and the other properties of one node or relationship: `{name: row[0]}`, or nothing. */
  maps(keys: readonly Binding[], others: readonly Binding[]): { readonly keys: string; readonly others: string } {
    const isKey = ({ column, property }: Binding): boolean =>
      keys.some((key) => key.column === column && key.property === property);
    const rest = others.filter((binding) => !isKey(binding));
    const names = [...keys, ...rest].map(({ property }) => property);
    const twice = names.find((name, index) => names.indexOf(name) < index);
    if (twice !== undefined) fail('invalid-option', `two columns would be saved as the property ${twice}`);
    return { keys: this.#map(keys, true), others: this.#map(rest, false) };
  }

  get sentNames(): string[] {
    return this.#sent.map(({ column }) => column.name);
  }

  /** The list that is sent for a row. */
  values(row: Row): unknown[] {
    return this.#sent.map(({ column: { name, index }, convert, isKey }) => {
      const cell = row[index] ?? null;
      if (isKey && (cell === null || Number.isNaN(cell))) throw new BadRow(`the key ${name} is ${cell}`);
      try {
        return cell === null ? null : convert(cell);
      } catch (error) {
        throw new BadRow(`${name}: ${messageOf(error)}`);
      }
    });
  }

  #map(bindings: readonly Binding[], areKeys: boolean): string {
    const entries = bindings.map(({ column, property }) => {
      const { name, type } = column;
      const convert =
        propertyConverter(type) ??
        fail('type-mismatch', `${name} has the type ${type}, which no Neo4j property can hold`, {
          hint: `select its ${type.kind === 'struct' ? 'fields' : 'parts'} as columns, or save with a query`,
        });
      return `${quote(property)}: ${this.send(column, convert, areKeys)}`;
    });
    return entries.length > 0 ? `{${entries.join(', ')}}` : '';
  }
}
