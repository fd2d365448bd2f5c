/** One option of a source's `connect`, `load` or `save`. Scripts may write its name in any case. */
export interface Param {
  readonly type: 'string' | 'boolean' | 'integer' | 'number';
  readonly description: string;
  readonly default?: string | boolean | number;
  readonly required?: boolean;
  /** The only texts allowed. They match in any case, and arrive as declared here. */
  readonly values?: readonly string[];
  /** The smallest number allowed. */
  readonly min?: number;
  readonly aliases?: readonly string[];
  /** The value is masked in every message. */
  readonly secret?: boolean;
  /** Set when the option belongs to just one of the two statements. */
  readonly only?: 'load' | 'save';
}

/** Options by name. A name such as `header.*` declares a whole family, whose members are read from `options`. */
export type Params = Readonly<Record<string, Param>>;

interface ParamTypes {
  string: string;
  boolean: boolean;
  integer: number;
  number: number;
}

type ParamValue<P extends Param> = P extends { values: readonly (infer Choice)[] } ? Choice : ParamTypes[P['type']];

/** The checked and typed values of `Declared`, with defaults filled in. */
export type ParamValues<Declared extends Params> = {
  readonly [Name in keyof Declared]: Declared[Name] extends { default: unknown } | { required: true }
    ? ParamValue<Declared[Name]>
    : ParamValue<Declared[Name]> | undefined;
};
