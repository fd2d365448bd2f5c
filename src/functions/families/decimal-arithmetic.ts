import { divideRounded, fitDecimal, pow10, rescale } from '../../data/decimal.js';
import { BIGINT, type DecimalType, decimalType, MAX_PRECISION } from '../../data/types.js';
import type { Expr, Implementation } from '../../plan/expression.js';
import { call } from '../build.js';
import { plainCast } from '../duckdb-sql.js';

export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%' | 'pmod' | 'div';

const LEAST_KEPT_SCALE = 6;
/** Up to this precision DuckDB holds a decimal in 64 bits. */
const NARROW_PRECISION = 18;

/** Past 38 digits Spark gives up digits after the point, but keeps six of them. */
function bounded(precision: number, scale: number): DecimalType {
  if (precision <= MAX_PRECISION) return decimalType(precision, scale);
  return decimalType(MAX_PRECISION, Math.max(MAX_PRECISION - (precision - scale), Math.min(scale, LEAST_KEPT_SCALE)));
}

const wholeDigits = ({ precision, scale }: DecimalType): number => precision - scale;

function sum(operator: '+' | '-', left: DecimalType, right: DecimalType): [DecimalType, Omit<Implementation, 'name'>] {
  const scale = Math.max(left.scale, right.scale);
  const precision = Math.max(wholeDigits(left), wholeDigits(right)) + scale + 1;
  const type = bounded(precision, scale);
  const sign = operator === '+' ? 1n : -1n;
  const js = (a: bigint, b: bigint): bigint | null =>
    fitDecimal(rescale(a, left.scale, scale) + sign * rescale(b, right.scale, scale), scale, type);
  if (precision > MAX_PRECISION) return [type, { js }];
  return [
    type,
    {
      js,
      duckdbNarrow: ([a, b]) => `(${a} ${operator} ${b})`,
      duckdb: ([a, b]) => plainCast(`${plainCast(`${a}`, type)} ${operator} ${plainCast(`${b}`, type)}`, type),
    },
  ];
}

function product(left: DecimalType, right: DecimalType): [DecimalType, Omit<Implementation, 'name'>] {
  const [precision, scale] = [left.precision + right.precision + 1, left.scale + right.scale];
  const type = bounded(precision, scale);
  const js = (a: bigint, b: bigint): bigint | null => fitDecimal(a * b, scale, type);
  if (type.scale < scale || scale >= MAX_PRECISION) return [type, { js }];
  const duckdb: Implementation['duckdb'] = ([a, b], viaJs) => {
    // DuckDB multiplies two narrow decimals in 64 bits, and fails when the product needs more.
    const wide = decimalType(Math.max(left.precision, NARROW_PRECISION + 1), left.scale);
    const exact = plainCast(`${precision > NARROW_PRECISION ? plainCast(`${a}`, wide) : a} * ${b}`, type);
    if (precision <= MAX_PRECISION + 1) return exact;
    const mayOverflow = `abs(CAST(${a} AS DOUBLE) * CAST(${b} AS DOUBLE)) > 1e${wholeDigits(type) - 1}`;
    return `CASE WHEN ${mayOverflow} THEN ${viaJs()} ELSE ${exact} END`;
  };
  return [type, { js, duckdb, duckdbNarrow: ([a, b]) => `(${a} * ${b})` }];
}

function quotient(left: DecimalType, right: DecimalType): [DecimalType, Omit<Implementation, 'name'>] {
  const scale = Math.max(LEAST_KEPT_SCALE, left.scale + right.precision + 1);
  const type = bounded(wholeDigits(left) + right.scale + scale, scale);
  const js = (a: bigint, b: bigint): bigint | null =>
    b === 0n
      ? null
      : fitDecimal(divideRounded(a * pow10(type.scale + right.scale), b * pow10(left.scale)), type.scale, type);
  return [type, { js }];
}

/** `left` and `right` are decimals, of any precision and scale. A result that does not fit is null. */
export function decimalArithmetic(operator: ArithmeticOperator, left: Expr, right: Expr): Expr {
  const [first, second] = [left.type as DecimalType, right.type as DecimalType];
  const build = ([type, body]: readonly [Expr['type'], Omit<Implementation, 'name'>]): Expr =>
    call({ name: operator, ...body }, [left, right], type);
  if (operator === '+' || operator === '-') return build(sum(operator, first, second));
  if (operator === '*') return build(product(first, second));
  if (operator === '/') return build(quotient(first, second));

  const scale = Math.max(first.scale, second.scale);
  const type = bounded(Math.min(wholeDigits(first), wholeDigits(second)) + scale, scale);
  const js = (a: bigint, b: bigint): bigint | null => {
    if (b === 0n) return null;
    const [dividend, divisor] = [rescale(a, first.scale, scale), rescale(b, second.scale, scale)];
    if (operator === 'div') return BigInt.asIntN(64, dividend / divisor);
    const rest = dividend % divisor;
    return fitDecimal(operator === 'pmod' && rest < 0n ? (rest + divisor) % divisor : rest, scale, type);
  };
  return build([operator === 'div' ? BIGINT : type, { js }]);
}
