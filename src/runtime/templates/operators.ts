import { compareStrings } from '../../data/compare.js';
import { fail } from '../../errors/kolo-error.js';
import { asNumber, asWhole, isList, show, type TemplateValue } from './values.js';

const LONGEST_RANGE = 1_000_000;

/** As in Velocity 2: null, false, zero and whatever is empty are false. */
export function isTrue(value: TemplateValue): boolean {
  return value instanceof Map ? value.size > 0 : value !== null && isList(value) ? value.length > 0 : Boolean(value);
}

/** Variables are texts, so one that holds a number is compared with a number as a number. */
function order(left: TemplateValue, right: TemplateValue, asNumbers: boolean): number {
  const [first, second] = [asNumber(left), asNumber(right)];
  if (asNumbers && first !== undefined && second !== undefined) return first - second;
  return (left === null) !== (right === null) ? Number.NaN : compareStrings(show(left), show(right));
}

function range(first: number, last: number): number[] {
  const length = Math.abs(last - first) + 1;
  if (length > LONGEST_RANGE) fail('too-deep', `this range has more than ${LONGEST_RANGE} numbers`);
  return Array.from({ length }, (_, index) => (last < first ? first - index : first + index));
}

function arithmetic(operator: string, left: TemplateValue, right: TemplateValue): TemplateValue {
  if (operator === '+' && (typeof left !== 'number' || typeof right !== 'number')) return show(left) + show(right);
  const [first, second] = [asNumber(left), asNumber(right)];
  if (first === undefined || second === undefined)
    fail('invalid-value', `a template cannot compute ${show(left)} ${operator} ${show(right)}`);
  if ('/%'.includes(operator) && second === 0) fail('invalid-value', 'a template divides by zero');
  const quotient = Number.isInteger(first) && Number.isInteger(second) ? Math.trunc(first / second) : first / second;
  const result =
    { '+': first + second, '-': first - second, '*': first * second, '/': quotient }[operator] ?? first % second;
  return Math.abs(result) <= Number.MAX_SAFE_INTEGER
    ? result
    : fail('invalid-value', 'a number in a template is too large to be exact');
}

export function operate(operator: string, left: TemplateValue, right: TemplateValue): TemplateValue {
  if (operator === '..') return range(asWhole(left), asWhole(right));
  if (operator === '==' || operator === '!=') {
    return (order(left, right, typeof left === 'number' || typeof right === 'number') === 0) === (operator === '==');
  }
  if (!/^[<>]/.test(operator)) return arithmetic(operator, left, right);
  const difference = order(left, right, true) * (operator.startsWith('<') ? -1 : 1);
  return operator.endsWith('=') ? difference >= 0 : difference > 0;
}
