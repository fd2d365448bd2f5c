import { BIGINT, BOOLEAN, DOUBLE, INT } from '../../data/types.js';
import { itemAt } from '../../data/values.js';
import { type Expr, type Implementation, literal } from '../../plan/expression.js';
import { call, ifElse } from '../build.js';
import { coerce, unify } from '../coercion.js';
import { coerceAll, type FunctionDefinition, generic, inCapitals, native, scalar } from '../definition.js';

const ofDouble = (
  name: string,
  about: string,
  js: (value: number) => number | null,
  duckdb?: Implementation['duckdb'],
): FunctionDefinition =>
  scalar({
    usage: `${name}(value)`,
    about,
    title: name === 'ln' || name === 'rint' ? undefined : inCapitals,
    takes: [DOUBLE],
    returns: DOUBLE,
    js,
    duckdb,
  });

/** DuckDB fails outside a function's domain, where Spark gives null or NaN. */
const within =
  (name: string, condition: string): Implementation['duckdb'] =>
  ([value], viaJs) =>
    `CASE WHEN NOT (isfinite(${value}) AND ${condition.replaceAll('?', `${value}`)}) THEN ${viaJs()} ELSE ${name}(${value}) END`;

const logarithm = (
  name: string,
  about: string,
  js: (value: number) => number,
  duckdb?: Implementation['duckdb'],
): FunctionDefinition =>
  ofDouble(name, `${about}; null for 0 or less.`, (value) => (value <= 0 ? null : js(value)), duckdb);

const isNan = (value: Expr): Expr =>
  call(
    { name: 'isnan', takesNulls: true, js: Number.isNaN, duckdb: ([sql]) => `coalesce(isnan(${sql}), FALSE)` },
    [value],
    BOOLEAN,
  );

export const mathFunctions: readonly FunctionDefinition[] = [
  ofDouble('sqrt', 'The square root.', Math.sqrt, within('sqrt', '? >= 0')),
  ofDouble('cbrt', 'The cube root.', Math.cbrt),
  ofDouble('exp', 'e to the power of the value.', Math.exp),
  logarithm('ln', 'The natural logarithm', Math.log, within('ln', '? > 0')),
  logarithm('log10', 'The logarithm to base 10', Math.log10, within('log10', '? > 0')),
  logarithm('log2', 'The logarithm to base 2', (value) => Math.log(value) / Math.LN2),
  ofDouble('sin', 'The sine.', Math.sin, within('sin', 'TRUE')),
  ofDouble('cos', 'The cosine.', Math.cos, within('cos', 'TRUE')),
  ofDouble('tan', 'The tangent.', Math.tan, within('tan', 'TRUE')),
  ofDouble('asin', 'The arc sine.', Math.asin, within('asin', 'abs(?) <= 1')),
  ofDouble('acos', 'The arc cosine.', Math.acos, within('acos', 'abs(?) <= 1')),
  ofDouble('atan', 'The arc tangent.', Math.atan, native('atan')),
  ofDouble('degrees', 'Radians as degrees.', (value) => value * (180 / Math.PI), native('degrees')),
  ofDouble('radians', 'Degrees as radians.', (value) => value * (Math.PI / 180), native('radians')),
  scalar({
    usage: 'signum(value)',
    aliases: ['sign'],
    about: '-1.0, 0.0 or 1.0.',
    title: (args, name) => (name === 'sign' ? `sign(${args})` : inCapitals(args, name)),
    takes: [DOUBLE],
    returns: DOUBLE,
    js: Math.sign,
    duckdb: ([value]) =>
      `CASE WHEN isnan(${value}) OR ${value} = 0 THEN ${value} ELSE CAST(sign(${value}) AS DOUBLE) END`,
  }),
  scalar({
    usage: 'atan2(y, x)',
    about: 'The angle of the point (x, y).',
    title: inCapitals,
    takes: [DOUBLE],
    returns: DOUBLE,
    js: (y: number, x: number) => Math.atan2(y + 0, x + 0),
  }),
  scalar({
    usage: 'power(base, exponent)',
    aliases: ['pow'],
    about: 'The base to the power of the exponent.',
    title: (args, name) => (name === 'pow' ? `pow(${args.join(', ')})` : inCapitals(args, name)),
    takes: [DOUBLE],
    returns: DOUBLE,
    js: Math.pow,
  }),
  generic({
    usage: 'log(base[, value])',
    about: 'The logarithm of the value to the base; with one argument, its natural logarithm.',
    title: (args) => `LOG(${args.length === 1 ? 'E(), ' : ''}${args.join(', ')})`,
    bind(args, { name }) {
      const js = (value: number, base = Math.E): number | null =>
        value <= 0 || base <= 0 ? null : Math.log(value) / Math.log(base);
      return call({ name, js }, coerceAll(args, [DOUBLE], name).toReversed(), DOUBLE);
    },
  }),
  generic({ usage: 'pi()', about: 'The number π.', title: inCapitals, bind: () => literal(Math.PI, DOUBLE) }),
  generic({ usage: 'e()', about: 'The number e.', title: inCapitals, bind: () => literal(Math.E, DOUBLE) }),
  scalar({
    usage: 'factorial(n)',
    about: 'The factorial of 0 to 20; otherwise null.',
    takes: [INT],
    returns: BIGINT,
    js: (n: number) =>
      n < 0 || n > 20 ? null : Array.from({ length: n }, (_, index) => BigInt(index + 1)).reduce((a, b) => a * b, 1n),
  }),
  generic({
    usage: 'isnan(value)',
    about: 'Whether the value is NaN.',
    bind: ([value]) => isNan(coerce(value, DOUBLE, 'the argument of isnan')),
  }),
  generic({
    usage: 'nanvl(value, otherwise)',
    about: 'The value, or otherwise in place of NaN.',
    bind(args, { name }) {
      const isFloat =
        args.every(({ type }) => type.kind === 'float' || type.kind === 'void') && args[0].type.kind === 'float';
      const values = isFloat ? unify(args, name) : coerceAll(args, [DOUBLE], name);
      return ifElse(isNan(itemAt(values, 0)), itemAt(values, 1), itemAt(values, 0));
    },
  }),
  scalar({
    usage: 'rand()',
    aliases: ['random'],
    about: 'A random double from 0 up to 1.',
    takes: [],
    returns: DOUBLE,
    isVolatile: true,
    js: Math.random,
    duckdb: native('random'),
  }),
];
