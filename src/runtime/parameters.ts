import { fromJs } from '../data/js-values.js';
import { BIGINT, BINARY, BOOLEAN, type DataType, DOUBLE, INT, STRING, TIMESTAMP, VOID } from '../data/types.js';
import { fail } from '../errors/kolo-error.js';
import { makeArray } from '../functions/families/structs.js';
import { type Expr, literal } from '../plan/expression.js';

function typeOf(value: unknown): DataType | undefined {
  if (value === null) return VOID;
  if (typeof value === 'number') return value === (value | 0) ? INT : Number.isSafeInteger(value) ? BIGINT : DOUBLE;
  if (typeof value === 'string') return STRING;
  if (typeof value === 'boolean') return BOOLEAN;
  if (typeof value === 'bigint') return BIGINT;
  if (value instanceof Date) return TIMESTAMP;
  return value instanceof Uint8Array ? BINARY : undefined;
}

function constantFor(name: string, value: unknown): Expr {
  if (Array.isArray(value)) return makeArray(value.map((item) => constantFor(name, item)));
  const hint = 'pass null, a boolean, number, bigint, string, Date, Uint8Array, or an array of those';
  const type = typeOf(value) ?? fail('invalid-value', `the parameter :${name} has no SQL type`, { hint });
  return literal(fromJs(value, type, `the parameter :${name}`), type);
}

/** Parameters are constants of the plan, so their text is never read as SQL. An undefined one counts as not given. */
export function parameterConstants(params: Readonly<Record<string, unknown>>): Map<string, Expr> {
  const given = Object.entries(params).filter(([, value]) => value !== undefined);
  return new Map(given.map(([name, value]) => [name, constantFor(name, value)]));
}
