// Cells as the driver's values.

import * as neo4j from 'neo4j-driver';
import {
  BadRow,
  civilDate,
  civilTime,
  type DataType,
  type DecimalType,
  MICROS_PER_DAY,
  toJs,
  type Value,
} from '../../plugin/index.js';
import { toInteger } from './integers.js';

/** Converts a cell that is not null, or throws `BadRow`. */
export type Converter = (value: Value) => unknown;

const [INTEGER_DIGITS, DOUBLE_DIGITS] = [18, 15];

/** Neo4j has no decimals, so each takes the first type that keeps all its digits. */
export function decimalForm({ precision, scale }: DecimalType): 'integer' | 'float' | 'string' {
  if (scale === 0 && precision <= INTEGER_DIGITS) return 'integer';
  return precision <= DOUBLE_DIGITS ? 'float' : 'string';
}

function validText(value: Value): Value {
  if (/\p{Surrogate}/u.test(value as string)) throw new BadRow('it holds half a surrogate pair, which is not Unicode');
  return value;
}

const integer: Converter = (value) => toInteger(value as bigint);

function dateTimeFields(value: Value): [number, number, number, number, number, number, number] {
  const { year, month, day, hour, minute, second, micro } = civilTime(value as bigint);
  return [year, month, day, hour, minute, second, micro * 1000];
}

/** Undefined for arrays, maps and structs. */
export function scalarParameter(type: DataType): Converter | undefined {
  switch (type.kind) {
    case 'void':
    case 'boolean':
    case 'double':
      return (value) => value;
    case 'string':
      return validText;
    case 'tinyint':
    case 'smallint':
    case 'int':
      return (value) => neo4j.int(value as number);
    case 'bigint':
      return integer;
    case 'float':
      return (value) => toJs(value, type);
    case 'decimal': {
      const form = decimalForm(type);
      if (form === 'integer') return integer;
      return form === 'float' ? (value) => Number(toJs(value, type)) : (value) => toJs(value, type);
    }
    case 'binary':
      // The driver sends any other typed array as a list of floats.
      return (value) => new Int8Array(value as Uint8Array);
    case 'date':
      return (value) => {
        const { year, month, day } = civilDate(value as number);
        return new neo4j.Date(year, month, day);
      };
    case 'timestamp':
      return (value) => new neo4j.DateTime(...dateTimeFields(value), 0);
    case 'timestamp_ntz':
      return (value) => new neo4j.LocalDateTime(...dateTimeFields(value));
    case 'yearMonthInterval':
      return (value) => new neo4j.Duration(value as number, 0, 0, 0);
    case 'dayTimeInterval':
      return (value) => {
        const [days, micros] = [(value as bigint) / MICROS_PER_DAY, (value as bigint) % MICROS_PER_DAY];
        return new neo4j.Duration(0n, days, 0n, micros * 1000n);
      };
    default:
      return undefined;
  }
}
