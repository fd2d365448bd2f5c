// `register ScriptUDF`: turns a script's JavaScript into a function.

import { compileFunction } from 'node:vm';
import { fail, KoloError, messageOf } from '../errors/kolo-error.js';
import type { Params, ParamValues } from '../plugin/params.js';
import type { UserFunction } from '../plugin/user-function.js';

export const SCRIPT_UDF_PARAMS = {
  code: {
    type: 'string',
    description: 'The JavaScript. Without it, the path names a table whose first cell holds it.',
  },
  lang: { type: 'string', description: 'javascript, the only one.' },
  udfType: {
    type: 'string',
    values: ['udf', 'udaf'],
    default: 'udf',
    description: 'A function of a row, or of a group.',
  },
  methodName: { type: 'string', default: 'apply', description: 'The function to call.' },
  className: { type: 'string', description: 'A class whose instance has the methods.' },
  dataType: { type: 'string', default: 'string', description: "The result's type." },
} as const satisfies Params;

export type ScriptUdfSettings = ParamValues<typeof SCRIPT_UDF_PARAMS>;

const AGGREGATE_METHODS = ['initialize', 'update', 'evaluate'];
const OTHER_LANGUAGE = /^\s*def\s+\w+\s*[([]|^\s*import\s+(?:org|java|scala)\.|\bpublic\s+class\b/m;

/** Byzer writes `array(string)`, `map(string,long)` and `st(field(a,string),field(b,long))`. */
function asSparkType(written: string): string {
  const closers: string[] = [];
  return written.replace(
    /\b(array|map|st)\(|\bfield\(\s*([^,()]+),|[()]/g,
    (token, container?: string, field?: string) => {
      if (token === ')') return closers.pop() ?? token;
      closers.push(container ? '>' : field ? '' : ')');
      return container ? `${container === 'st' ? 'struct' : container}<` : field ? `${field}: ` : token;
    },
  );
}

function compiled(body: string): (() => unknown) | SyntaxError {
  try {
    return compileFunction(`'use strict';${body}`) as () => unknown;
  } catch (error) {
    return error as SyntaxError;
  }
}

/** The code is either one expression (a function, an object or a class), or declarations of the wanted names. */
function evaluate(code: string, names: readonly string[]): unknown {
  const asExpression = compiled(`return (${code.replace(/;\s*$/, '')}\n)`);
  const exports = names.map((name) => `${name}: typeof ${name} === 'function' ? ${name} : undefined`);
  const run = typeof asExpression === 'function' ? asExpression : compiled(`${code}\n;return {${exports}}`);
  if (typeof run === 'function') return run();
  if (OTHER_LANGUAGE.test(code)) refuseLanguage('Scala, Java or Python');
  throw run;
}

export function checkLanguage({ lang }: ScriptUdfSettings): void {
  if (lang !== undefined && !/^(?:js|javascript)$/i.test(lang)) refuseLanguage(lang);
}

function refuseLanguage(lang: string): never {
  return fail('not-supported', `a function in ${lang} is not supported`, {
    hint: 'write it in JavaScript: function apply(a) { return … }',
  });
}

function methodsOf(code: string, names: readonly string[], className: string | undefined): Record<string, unknown> {
  const value = evaluate(code, className ? [className] : names);
  const holder = className && typeof value === 'object' ? Object(value)[className] : value;
  if (typeof holder !== 'function') return Object(holder);
  if (/^class\b/.test(String(holder))) return new (holder as new () => Record<string, unknown>)();
  return { [`${names[0]}`]: holder };
}

export function compileScriptUdf(name: string, code: string, settings: ScriptUdfSettings): UserFunction {
  const { udfType, methodName, className, dataType } = settings;
  const names = udfType === 'udaf' ? AGGREGATE_METHODS : [methodName];
  if (![methodName, className ?? 'none'].every((word) => /^[A-Za-z_$][\w$]*$/.test(word))) {
    fail('invalid-option', 'methodName and className must be plain names');
  }
  let holder: Record<string, unknown>;
  try {
    holder = methodsOf(code, names, className);
  } catch (error) {
    if (error instanceof KoloError) throw error;
    return fail('invalid-value', `the code of ${name} does not run: ${messageOf(error)}`, { cause: error });
  }
  const [first, update, finish] = names.map((method) => {
    const found = holder[method];
    if (typeof found === 'function') return found.bind(holder);
    return method === 'evaluate' ? undefined : fail('invalid-value', `the code of ${name} has no function ${method}`);
  });
  const signature = { name, returns: asSparkType(dataType) };
  return udfType === 'udaf'
    ? { ...signature, initialize: first, update, evaluate: finish }
    : { ...signature, apply: first };
}
