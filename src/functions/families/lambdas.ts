// Functions that take a lambda, such as `x -> x + 1`.

import { type ArrayType, arrayType, BOOLEAN, type DataType, INT, sameType } from '../../data/types.js';
import type { Value } from '../../data/values.js';
import type { Expr } from '../../plan/expression.js';
import { call } from '../build.js';
import { mismatch } from '../coercion.js';
import { type CallContext, type FunctionDefinition, generic } from '../definition.js';
import { arrayTypeOf } from './arrays.js';

type Items = readonly Value[];
type Lambda = (...args: Value[]) => Value;

function expecting(type: DataType, lambda: Expr): Expr {
  return sameType(lambda.type, type) ? lambda : mismatch("the lambda's result", String(type), lambda);
}

/** The lambda of an element, and of its position from 0 if it has a second parameter. */
const overElements = (context: CallContext, { element }: ArrayType): Expr =>
  context.lambda(1, context.lambdaArity(1) === 2 ? [element, INT] : [element]);

const quantifier = (name: string, about: string, decisive: boolean): FunctionDefinition =>
  generic({
    usage: `${name}(array, test)`,
    about,
    bind([array], context) {
      const js = (items: Items, test: Lambda): Value => {
        const results = items.map((item) => test(item));
        return results.includes(decisive) ? decisive : results.includes(null) ? null : !decisive;
      };
      return call(
        { name, js },
        [array, expecting(BOOLEAN, context.lambda(1, [arrayTypeOf(array, name).element]))],
        BOOLEAN,
      );
    },
  });

export const lambdaFunctions: readonly FunctionDefinition[] = [
  generic({
    usage: 'transform(array, change)',
    about: 'Applies x -> … or (x, position) -> … to each element.',
    bind([array], context) {
      const change = overElements(context, arrayTypeOf(array, context.name));
      const js = (items: Items, apply: Lambda): Value => items.map((item, index) => apply(item, index));
      return call({ name: 'transform', js }, [array, change], arrayType(change.type));
    },
  }),
  generic({
    usage: 'filter(array, test)',
    about: 'The elements that pass x -> … or (x, position) -> ….',
    bind([array], context) {
      const js = (items: Items, test: Lambda): Value => items.filter((item, index) => test(item, index) === true);
      return call(
        { name: 'filter', js },
        [array, expecting(BOOLEAN, overElements(context, arrayTypeOf(array, context.name)))],
        array.type,
      );
    },
  }),
  quantifier('exists', 'Whether any element passes the test.', true),
  quantifier('forall', 'Whether every element passes the test.', false),
  generic({
    usage: 'aggregate(array, start, merge[, finish])',
    aliases: ['reduce'],
    about: 'Folds the array with (total, x) -> …, then applies total -> ….',
    bind(args, context) {
      const [array, start] = args;
      const merge = expecting(start.type, context.lambda(2, [start.type, arrayTypeOf(array, context.name).element]));
      const finish = args.length > 3 ? [context.lambda(3, [start.type])] : [];
      const js = (items: Items | null, first: Value, step: Lambda, last: Lambda = (total = null) => total): Value =>
        items && last(items.reduce((total, item) => step(total, item), first));
      return call(
        { name: 'aggregate', takesNulls: true, js },
        [array, start, merge, ...finish],
        (finish[0] ?? start).type,
      );
    },
  }),
];
