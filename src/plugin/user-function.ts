interface Signature {
  readonly name: string;
  readonly description?: string;
  /** The types that the arguments are cast to, such as `['string', 'int']`. Without it, any arguments pass as they are. */
  readonly takes?: readonly string[];
  /** The result's type, such as `array<string>`. */
  readonly returns: string;
}

/** A function of one row. It gets nulls too, and must give the same result for the same arguments. */
export interface ScalarFunction extends Signature {
  apply(...args: never[]): unknown;
}

/** A function of a group of rows. */
export interface AggregateFunction extends Signature {
  initialize(): unknown;
  /** Returns the new state, or nothing after changing the old one. */
  update(state: never, ...args: never[]): unknown;
  /** Default: the state is the result. */
  evaluate?(state: never): unknown;
}

export type UserFunction = ScalarFunction | AggregateFunction;
