import { type DataType, fail, type Row, type Schema, type Value } from '../../plugin/index.js';
import { fromByteText } from '../files/text/cursor.js';
import { excerpt } from '../files/text/format.js';
import { type DatetimeFormats, formatHint, scalarParser } from '../files/text/scalars.js';
import type { Json, JsonObject } from './parser.js';

/** A value that its column's type cannot hold. It becomes null. */
export interface Misfit {
  readonly reason: string;
  readonly hint: string | undefined;
}

type Converter = (value: Json, misfits: Misfit[]) => Value;
/** Gives null for a value that does not fit. */
type Attempt = Converter;

const NON_NUMBER = /^(?:NaN|[+-]?(?:Infinity|INF))$/;
const BASE64 = /^[A-Za-z\d+/]*={0,2}$/;

function scalarAttempt(type: DataType, formats: DatetimeFormats): Attempt {
  const parse = scalarParser(type, formats);
  const fromString = (value: Json): Value => (value.kind === 'string' ? parse(value.text) : null);
  switch (type.kind) {
    case 'string':
      return (value) => (value.kind === 'string' ? value.text : fromByteText(value.raw));
    case 'boolean':
      return (value) => (value.kind === 'boolean' ? value.raw === 'true' : null);
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return (value) => (value.kind === 'number' ? parse(value.raw) : null);
    case 'float':
    case 'double':
      return (value) => {
        const text = value.kind === 'string' ? value.text : value.raw;
        if (NON_NUMBER.test(text)) return Number(text.replace('INF', 'Infinity'));
        return value.kind === 'number' ? parse(text) : null;
      };
    case 'decimal':
      return (value) => (value.kind === 'number' ? parse(value.raw) : fromString(value));
    case 'timestamp':
      // A whole number counts seconds since 1970.
      return (value) => (/^-?\d{1,12}$/.test(value.raw) ? BigInt(value.raw) * 1_000_000n : fromString(value));
    case 'binary':
      return (value) =>
        value.kind === 'string' && value.text.length % 4 === 0 && BASE64.test(value.text)
          ? Buffer.from(value.text, 'base64')
          : null;
    default:
      return fromString;
  }
}

function attempt(type: DataType, path: string, formats: DatetimeFormats): Attempt {
  switch (type.kind) {
    case 'array': {
      const convert = converter(type.element, `${path}[]`, formats);
      return (value, misfits) => (value.kind === 'array' ? value.items.map((item) => convert(item, misfits)) : null);
    }
    case 'struct': {
      const convert = rowConverter(type.fields, formats, `${path}.`);
      return (value, misfits) => (value.kind === 'object' ? convert(value, misfits) : null);
    }
    case 'map': {
      if (type.key.kind !== 'string') {
        fail('invalid-option', `the keys of a JSON object are strings, so ${path} cannot be a ${type}`);
      }
      const convert = converter(type.value, `${path}[]`, formats);
      return (value, misfits) =>
        value.kind === 'object' ? [...value.members].map(([key, item]) => [key, convert(item, misfits)]) : null;
    }
    default:
      return scalarAttempt(type, formats);
  }
}

function converter(type: DataType, path: string, formats: DatetimeFormats): Converter {
  const tryValue = attempt(type, path, formats);
  return (value, misfits) => {
    if (value.kind === 'null') return null;
    const converted = tryValue(value, misfits);
    // Inference passes over empty strings, so they are null in a column of any type that has no place for them.
    if (converted !== null || (value.kind === 'string' && value.text === '')) return converted;
    const shown =
      value.kind === 'number'
        ? value.raw.slice(0, 60)
        : excerpt(value.kind === 'string' ? value.text : fromByteText(value.raw));
    misfits.push({ reason: `${shown} is not a valid ${type} for the field ${path}`, hint: formatHint(type) });
    return null;
  };
}

/** Makes a function that turns an object into a row. As in Spark, keys match names only in the same case. */
export function rowConverter(
  fields: Schema,
  formats: DatetimeFormats,
  prefix = '',
): (object: JsonObject, misfits: Misfit[]) => Row {
  const converters = fields.map(({ name, type }) => ({ name, convert: converter(type, prefix + name, formats) }));
  return ({ members }, misfits) =>
    converters.map(({ name, convert }) => {
      const member = members.get(name);
      return member ? convert(member, misfits) : null;
    });
}
