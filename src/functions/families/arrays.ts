import { compareValues, keyOf, uniqueValues } from '../../data/compare.js';
import {
  type ArrayType,
  arrayType,
  BIGINT,
  BINARY,
  BOOLEAN,
  type DataType,
  INT,
  isIntegral,
  mapType,
  STRING,
} from '../../data/types.js';
import { itemAt, type Value } from '../../data/values.js';
import { fail } from '../../errors/kolo-error.js';
import { type Expr, type Implementation, literal } from '../../plan/expression.js';
import { call } from '../build.js';
import { cast } from '../cast/cast.js';
import { checkOrderable, coerce, mismatch, unify, widerType } from '../coercion.js';
import { coerceAll, type FunctionDefinition, generic } from '../definition.js';
import { valueOfKey } from './structs.js';

type Items = readonly Value[];

const MAX_SEQUENCE_LENGTH = 50_000_000;

export function arrayTypeOf(expr: Expr, name: string): ArrayType {
  return expr.type.kind === 'array' ? expr.type : mismatch(`the argument of ${name}`, 'an array', expr);
}

/** A function of one array whose elements can be compared. */
function ofArray(
  name: string,
  about: string,
  returns: (type: ArrayType) => DataType,
  js: (items: Items) => Value,
): FunctionDefinition {
  return generic({
    usage: `${name}(array)`,
    about,
    bind([array]) {
      checkOrderable(array.type, 'compare');
      return call({ name, js }, [array], returns(arrayTypeOf(array, name)));
    },
  });
}

/** A function of an array and a value to look for in it. */
function search(
  name: string,
  about: string,
  returns: DataType | undefined,
  js: (items: Items, wanted: Value) => Value,
): FunctionDefinition {
  return generic({
    usage: `${name}(array, value)`,
    about,
    bind([array, value]) {
      const { element } = arrayTypeOf(array, name);
      const type = widerType(element, value.type, false) ?? mismatch(`the value of ${name}`, String(element), value);
      if (value.type.kind === 'void' && name === 'array_contains')
        mismatch(`the value of ${name}`, String(element), value);
      checkOrderable(type, 'compare');
      return call({ name, js }, [cast(array, arrayType(type)), cast(value, type)], returns ?? arrayType(type));
    },
  });
}

function setFunction(
  name: string,
  about: string,
  js: (left: Items, right: Items, inRight: (item: Value) => boolean) => Value,
  returns?: DataType,
): FunctionDefinition {
  return generic({
    usage: `${name}(a, b)`,
    about,
    bind(args) {
      const arrays = unify(args, `the arguments of ${name}`, false);
      const type = arrayTypeOf(itemAt(arrays, 0), name);
      checkOrderable(type, 'compare');
      const body = (left: Items, right: Items): Value => {
        const keys = new Set(right.map(keyOf));
        return js(left, right, (item) => keys.has(keyOf(item)));
      };
      return call({ name, js: body }, arrays, returns ?? type);
    },
  });
}

function concat(args: readonly Expr[]): Expr {
  if (args.some(({ type }) => type.kind === 'array')) {
    for (const arg of args) arrayTypeOf(arg, 'concat');
    const arrays = unify(args, 'the arguments of concat');
    return call({ name: 'concat', js: (...parts: Items[]) => parts.flat() }, arrays, itemAt(arrays, 0).type);
  }
  if (args.length > 0 && args.every(({ type }) => type.kind === 'binary')) {
    return call({ name: 'concat', js: (...parts: Uint8Array[]) => Buffer.concat(parts) }, args, BINARY);
  }
  const fn: Implementation = {
    name: 'concat',
    js: (...parts: string[]) => parts.join(''),
    duckdb: (parts) => parts.join(' || '),
  };
  return call(fn, coerceAll(args, [STRING], 'concat'), STRING);
}

function elementAt(collection: Expr, key: Expr): Expr {
  const { type } = collection;
  if (type.kind === 'map') {
    const keyType = widerType(type.key, key.type, false) ?? mismatch('the key', String(type.key), key);
    const widened = mapType(keyType, type.value);
    return valueOfKey(cast(collection, widened), widened, cast(key, keyType));
  }
  const js = (items: Items, position: number): Value =>
    position === 0
      ? fail('invalid-value', 'positions in element_at count from 1')
      : (items.at(position > 0 ? position - 1 : position) ?? null);
  const duckdb: Implementation['duckdb'] = ([items, position], viaJs) =>
    `CASE WHEN ${position} = 0 THEN ${viaJs()} ELSE list_extract(${items}, ${position}) END`;
  if (key.type.kind === 'bigint') mismatch('the position', 'an int', key);
  return call(
    { name: 'element_at', js, duckdb },
    [collection, coerce(key, INT, 'the position')],
    arrayTypeOf(collection, 'element_at').element,
  );
}

function sequence(args: readonly Expr[]): Expr {
  const bounds = unify(args, 'the arguments of sequence', false);
  const { type } = itemAt(bounds, 0);
  if (!isIntegral(type) && !(type.kind === 'date' && args.length === 2))
    fail('not-supported', `a sequence of ${type} is not supported`);
  const js = (first: number | bigint, last: number | bigint, by: number | bigint = first <= last ? 1 : -1): Value => {
    const [start, distance, step] = [BigInt(first), BigInt(last) - BigInt(first), BigInt(by)];
    if (distance !== 0n && distance * step <= 0n)
      fail('invalid-value', `a sequence cannot go from ${first} to ${last} by ${by}`);
    const length = distance === 0n ? 1 : Number(distance / step) + 1;
    if (length > MAX_SEQUENCE_LENGTH)
      fail('invalid-value', `a sequence cannot have more than ${MAX_SEQUENCE_LENGTH} elements`, {
        hint: 'use range()',
      });
    return Array.from({ length }, (_, index) =>
      type.kind === 'bigint' ? start + BigInt(index) * step : Number(first) + index * Number(by),
    );
  };
  return call({ name: 'sequence', js }, bounds, arrayType(type));
}

const present = (items: Items): Value[] => items.filter((item) => item !== null);
const indexIn = (items: Items, wanted: Value): number => items.findIndex((item) => compareValues(item, wanted) === 0);

export const arrayFunctions: readonly FunctionDefinition[] = [
  generic({
    usage: 'concat([part, ...])',
    aliases: ['||'],
    about: 'Joins texts, binaries or arrays; null if any is null.',
    title: (args) => `concat(${args.join(', ')})`,
    bind: concat,
  }),
  generic({
    usage: 'reverse(value)',
    about: 'A text or an array, backwards.',
    bind([value]) {
      if (value.type.kind === 'array')
        return call({ name: 'reverse', js: (items: Items) => items.toReversed() }, [value], value.type);
      if (value.type.kind === 'binary') fail('not-supported', 'reverse of a binary is not supported');
      return call(
        { name: 'reverse', js: (text: string) => [...text].reverse().join('') },
        [coerce(value, STRING, 'the argument of reverse')],
        STRING,
      );
    },
  }),
  generic({
    usage: 'size(collection)',
    aliases: ['cardinality', 'array_size'],
    about: 'How many elements an array or map has. Of null, size and cardinality give -1, and array_size null.',
    bind([collection], { name }) {
      const { kind } = collection.type;
      if (kind !== 'array' && kind !== 'void' && (kind !== 'map' || name === 'array_size'))
        mismatch(`the argument of ${name}`, 'an array or a map', collection);
      const ofNull = name === 'array_size' ? null : -1;
      if (kind === 'void') return literal(ofNull, INT);
      const duckdb: Implementation['duckdb'] = ([sql]) =>
        `coalesce(CAST(${kind === 'map' ? 'cardinality' : 'len'}(${sql}) AS INTEGER), ${ofNull})`;
      return call(
        { name, takesNulls: true, js: (items: Items | null) => items?.length ?? ofNull, duckdb },
        [collection],
        INT,
      );
    },
  }),
  generic({
    usage: 'element_at(collection, key)',
    about: "An array's element, counted from 1 or from -1 at the end, or a map's value.",
    bind: ([collection, key]) => elementAt(collection, key),
  }),
  search(
    'array_contains',
    'Whether the array holds the value; null if only a null might be it.',
    BOOLEAN,
    (items, wanted) => indexIn(items, wanted) >= 0 || (items.includes(null) ? null : false),
  ),
  search('array_position', 'Where the value first occurs, from 1, or 0.', BIGINT, (items, wanted) =>
    BigInt(indexIn(items, wanted) + 1),
  ),
  search('array_remove', 'The array without the value.', undefined, (items, wanted) =>
    items.filter((item) => compareValues(item, wanted) !== 0),
  ),
  ofArray('array_distinct', 'The array without repeats.', (type) => type, uniqueValues),
  ofArray('array_compact', 'The array without nulls.', (type) => type, present),
  ofArray(
    'array_min',
    'The least element.',
    ({ element }) => element,
    (items) => present(items).sort(compareValues)[0] ?? null,
  ),
  ofArray(
    'array_max',
    'The greatest element.',
    ({ element }) => element,
    (items) => present(items).sort(compareValues).at(-1) ?? null,
  ),
  setFunction('array_union', 'The elements of either array, without repeats.', (left, right) =>
    uniqueValues([...left, ...right]),
  ),
  setFunction('array_intersect', 'The elements of both arrays, without repeats.', (left, _, inRight) =>
    uniqueValues(left.filter(inRight)),
  ),
  setFunction('array_except', 'The elements of a that are not in b, without repeats.', (left, _, inRight) =>
    uniqueValues(left.filter((item) => !inRight(item))),
  ),
  setFunction(
    'arrays_overlap',
    'Whether the arrays share an element; null if only a null might be it.',
    (left, right, inRight) =>
      present(left).some(inRight) ||
      (left.length > 0 && right.length > 0 && [...left, ...right].includes(null) ? null : false),
    BOOLEAN,
  ),
  generic({
    usage: 'sort_array(array[, ascending])',
    about: 'The array in order; nulls count as least.',
    defaults: [literal(true, BOOLEAN)],
    bind([array, ascending]) {
      checkOrderable(array.type, 'sort');
      const js = (items: Items, isAscending: boolean): Value =>
        items.toSorted((a, b) => (isAscending ? 1 : -1) * compareValues(a, b));
      return call(
        { name: 'sort_array', js },
        [array, coerce(ascending, BOOLEAN, 'the order')],
        arrayTypeOf(array, 'sort_array'),
      );
    },
  }),
  generic({
    usage: 'array_join(array, separator[, nullText])',
    about: 'Joins the elements as texts. Nulls are skipped, or written as nullText.',
    bind(args, { name }) {
      const js = (items: Items, separator: string, nullText?: string): string =>
        items.flatMap((item) => item ?? nullText ?? []).join(separator);
      return call({ name, js }, coerceAll(args, [arrayType(STRING), STRING], name), STRING);
    },
  }),
  generic({
    usage: 'slice(array, position, length)',
    about: 'Elements from a position on, counted from 1 or from -1 at the end.',
    bind(args, { name }) {
      const type = arrayTypeOf(args[0], name);
      const js = (items: Items, position: number, length: number): Value => {
        if (position === 0 || length < 0)
          fail('invalid-value', 'slice takes a position other than 0, and a length of 0 or more');
        const start = position > 0 ? position - 1 : items.length + position;
        return start < 0 ? [] : items.slice(start, start + length);
      };
      return call({ name, js }, coerceAll(args, [type, INT], name), type);
    },
  }),
  generic({
    usage: 'flatten(arrays)',
    about: 'The elements of an array of arrays.',
    bind([arrays]) {
      const { element } = arrayTypeOf(arrays, 'flatten');
      if (element.kind !== 'array') mismatch('the argument of flatten', 'an array of arrays', arrays);
      return call(
        { name: 'flatten', js: (parts: Items) => (parts.includes(null) ? null : parts.flat()) },
        [arrays],
        element,
      );
    },
  }),
  generic({
    usage: 'sequence(start, stop[, step])',
    about: 'The integers, or the days, from start to stop.',
    bind: sequence,
  }),
];
