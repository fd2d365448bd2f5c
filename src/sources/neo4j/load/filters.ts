import type { DataType, PushedFilter, Value } from '../../../plugin/index.js';
import { scalarParameter } from '../parameters.js';

export interface Filterable {
  readonly expression: string;
  readonly type: DataType;
  readonly isText?: boolean | undefined;
}

/** Whether Cypher and SQL agree on comparing with this value. */
function comparesAlike(value: Value, { kind }: DataType): boolean {
  // They differ on NaN and on the sign of zero.
  if (kind === 'double') return value !== 0 && !Number.isNaN(value);
  if (kind === 'string') return !/\p{Surrogate}/u.test(value as string);
  return kind === 'boolean' || kind === 'bigint' || kind === 'date';
}

/**
 * A Cypher condition that every row passing the filter passes too, or undefined if there is none.
 * `bind` turns a value into a parameter, and returns its name.
 */
export function conditionFor(
  filter: PushedFilter,
  { expression, type, isText }: Filterable,
  bind: (value: unknown) => string,
): string | undefined {
  if (!('value' in filter || 'values' in filter)) return `${expression} ${filter.operator.toUpperCase()}`;
  if (isText) return undefined;
  const parameter = (value: Value): unknown => scalarParameter(type)?.(value);
  if (filter.operator === 'in') {
    const isSafe = filter.values.every((value) => comparesAlike(value, type));
    return isSafe ? `${expression} IN ${bind(filter.values.map(parameter))}` : undefined;
  }
  const { operator, value } = filter;
  if (type.kind === 'timestamp' || type.kind === 'timestamp_ntz') {
    // A microsecond's margin: in Cypher, one instant in two zones is two values.
    const bound = (side: string, margin: bigint): string[] =>
      operator === '=' || operator.startsWith(side)
        ? [`${expression} ${side} ${bind(parameter((value as bigint) + margin))}`]
        : [];
    return [...bound('>', -1n), ...bound('<', 1n)].join(' AND ');
  }
  if (!comparesAlike(value, type)) return undefined;
  // From U+D800 on, the order of code points is not the order of Java's characters.
  if (type.kind === 'string' && operator !== '=' && /[^\0-\ud7ff]/.test(value as string)) return undefined;
  const comparison = `${expression} ${operator} ${bind(parameter(value))}`;
  // In SQL, NaN is larger than any other number.
  return type.kind === 'double' && operator.startsWith('>') ? `(${comparison} OR isNaN(${expression}))` : comparison;
}
