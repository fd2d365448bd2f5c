import { type FunctionDefinition, nameOf } from './definition.js';
import { aggregateFunctions } from './families/aggregates.js';
import { arithmeticFunctions } from './families/arithmetic.js';
import { comparisonFunctions } from './families/comparison.js';
import { conditionalFunctions } from './families/conditional.js';
import { generatorFunctions } from './families/generators.js';
import { structFunctions } from './families/structs.js';
import { windowFunctions } from './families/windows.js';

/** The function table, by the headings of the reference page. */
export const FUNCTION_FAMILIES: ReadonlyMap<string, readonly FunctionDefinition[]> = new Map([
  ['Comparison and logic', comparisonFunctions],
  ['Conditions and casts', conditionalFunctions],
  ['Arithmetic', arithmeticFunctions],
  ['Constructors', structFunctions],
  ['Aggregates', aggregateFunctions],
  ['Windows', windowFunctions],
  ['Generators', generatorFunctions],
]);

/** Every function, under each of its names in lower case. */
export const FUNCTIONS: ReadonlyMap<string, FunctionDefinition> = new Map(
  [...FUNCTION_FAMILIES.values()]
    .flat()
    .flatMap((definition) =>
      [nameOf(definition), ...(definition.aliases ?? [])].map((name) => [name, definition] as const),
    ),
);
