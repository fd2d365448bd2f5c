import type { Value } from '../../data/values.js';
import type { Implementation } from '../../plan/expression.js';

/** How a non-null value of one type becomes a value of another. */
export interface Conversion {
  readonly js: (value: never) => Value;
  readonly duckdb?: Implementation['duckdb'];
}

/** `try_cast` follows ANSI rules and gives null where they fail; `cast` wraps, truncates or gives null. */
export type CastMode = 'cast' | 'try_cast';

export const UNCHANGED: Conversion = { js: (value: Value) => value, duckdb: ([value]) => `${value}` };
export const ALWAYS_NULL: Conversion = { js: () => null };
