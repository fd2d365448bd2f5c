// The result of the option ngql. The query runs once, and its reply is decoded anew for each read.

import {
  BIGINT,
  BOOLEAN,
  type DataType,
  DOUBLE,
  fail,
  type Row,
  type Schema,
  STRING,
  type Table,
} from '../../../plugin/index.js';
import type { Settings } from '../params.js';
import type { Label } from '../schema.js';
import type { Reply } from '../wire/reply.js';
import {
  directed,
  edgesOf,
  entriesOf,
  isEmpty,
  verticesOf,
  type WireEdge,
  type WireValue,
  type WireVertex,
} from '../wire/values.js';
import { cellOf } from './cells.js';
import { checkUnique, columnsOf, inBatches, type LabelColumn } from './columns.js';

function tableOver(columns: Schema, rows: () => Iterable<Row>, { limit }: Settings, rowCount?: number): Table {
  return {
    columns: columns.map(({ name, type }) => ({ name, type })),
    rowCount,
    read(request) {
      const positions = request.columns.map(({ name }) => columns.findIndex((column) => column.name === name));
      function* picked(): Generator<Row> {
        for (const row of rows()) yield positions.map((position) => row[position] ?? null);
      }
      return inBatches(picked(), limit, request.signal);
    },
  };
}

type Form = 'boolean' | 'integer' | 'long' | 'double' | 'text';

function formOf(value: WireValue): Form | undefined {
  if (value.sVal !== null) return 'text';
  if (value.iVal !== null) return BigInt(Number(value.iVal)) === value.iVal ? 'integer' : 'long';
  if (value.fVal !== null) return 'double';
  if (value.bVal !== null) return 'boolean';
  return value.nVal !== null || isEmpty(value) ? undefined : 'text';
}

/** The narrowest type that holds every value unchanged. */
function typeFor(forms: ReadonlySet<Form>): DataType {
  const areAll = (...allowed: Form[]): boolean => forms.size > 0 && [...forms].every((form) => allowed.includes(form));
  if (areAll('boolean')) return BOOLEAN;
  if (areAll('integer', 'long')) return BIGINT;
  return areAll('integer', 'double') ? DOUBLE : STRING;
}

/** The query's own columns. */
export function resultTable(reply: Reply, settings: Settings): Table {
  checkUnique(reply.columns, 'name them with AS');
  const seen = reply.columns.map((name) => ({ name, forms: new Set<Form>() }));
  for (const row of reply.rows()) {
    for (const [index, value] of row.entries()) {
      const form = formOf(value);
      if (form) seen[index]?.forms.add(form);
    }
  }
  const columns = seen.map(({ name, forms }) => ({ name, type: typeFor(forms) }));
  function* rows(): Generator<Row> {
    for (const row of reply.rows()) yield columns.map(({ type }, index) => cellOf(row[index], type));
  }
  return tableOver(columns, rows, settings, reply.rowCount);
}

function elementsIn(value: WireValue, label: Label): (WireVertex | WireEdge)[] {
  const { vVal, eVal, pVal, lVal, uVal } = value;
  const element = vVal ?? eVal;
  if (element) return [element];
  if (pVal) return [...verticesOf(pVal), ...edgesOf(pVal)];
  const list = lVal ?? uVal;
  if (list) return list.values.flatMap((item) => elementsIn(item, label));
  if (formOf(value) === undefined) return [];
  return fail(
    'invalid-query',
    `with the label ${label.name}, the ngql must give vertices, edges, paths or lists of them`,
    {
      hint: "to load the query's own columns, leave the label out",
    },
  );
}

/** Undefined when the element is not of the label. */
function rowOf(element: WireVertex | WireEdge, label: Label, columns: readonly LabelColumn[]): Row | undefined {
  const edge = 'vid' in element ? undefined : directed(element);
  const owner = ('vid' in element ? element.tags : [element]).find(({ name }) => name === label.name);
  if (!owner) return undefined;
  const properties = new Map(entriesOf(owner.props));
  return columns.map(({ role, name, type }) => {
    if (role === 'rank') return edge?.ranking ?? null;
    if (role !== 'property')
      return cellOf('vid' in element ? element.vid : edge?.[role === 'src' ? 'src' : 'dst'], type);
    const value =
      properties.get(name) ??
      fail('invalid-query', `the ngql gives ${label.name} without its property ${name}`, {
        hint: 'add WITH PROP to the query, or noColumn="true"',
      });
    return cellOf(value, type);
  });
}

/** As in the Spark connector: a row for each element of the label, anywhere in the result. */
export function elementTable(reply: Reply, label: Label, settings: Settings): Table {
  const columns = columnsOf(label, settings);
  function* rows(): Generator<Row> {
    for (const values of reply.rows()) {
      for (const element of values.flatMap((value) => elementsIn(value, label))) {
        const row = rowOf(element, label, columns);
        if (row) yield row;
      }
    }
  }
  return tableOver(columns, rows, settings);
}
