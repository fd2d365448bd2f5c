import { randomUUID } from 'node:crypto';
import { parseScript } from '../../grammar/parse-script.js';
import type { Name } from '../../grammar/query-ast.js';
import type { Statement } from '../../grammar/script-ast.js';
import { fail } from '../errors/kolo-error.js';
import type { SourceText, Span } from '../errors/span.js';
import { Output, textOf } from './templates/output.js';
import { plainVariable, type Variable } from './variables.js';

/** `{}`, `{1}`, `{1:default}`, `{-1:next(word,default)}` and `{:all}`. */
const PLACEHOLDER = /(?<!\$!?)\{(?:(-?\d+)(?::([^{}]*))?|(:all))?\}/g;

/** For `!macro _ -name value …`: the values by name. Undefined for any other form of call. */
export function namedArguments(args: readonly Name[]): Map<string, string> | undefined {
  if (args[0]?.text !== '_') return undefined;
  const named = new Map<string, string>();
  for (let index = 1; index < args.length; index += 2) {
    const [flag, value] = [args[index], args[index + 1]];
    if (!flag?.text.startsWith('-') || !value) {
      fail('syntax', 'named arguments come in pairs', { span: flag?.span, hint: 'write: _ -name value -other value' });
    }
    named.set(flag.text.slice(1), value.text);
  }
  return named;
}

function defaultOf(written: string, args: readonly string[]): string {
  const [, word, otherwise] = /^next\(([^,]*),(.*)\)$/.exec(written) ?? [];
  if (word === undefined) return written === 'uuid()' ? `t${randomUUID().replaceAll('-', '')}` : written;
  const position = args.indexOf(word.trim());
  return (position < 0 ? undefined : args[position + 1]) ?? defaultOf(otherwise?.trim() ?? '', args);
}

export interface Expansion {
  readonly statements: readonly Statement[];
  /** The named arguments, which the statements see as variables. */
  readonly scope: ReadonlyMap<string, Variable>;
}

export function expandMacro(name: string, { pieces, origin }: Variable, args: readonly Name[], call: Span): Expansion {
  const [body, output, named] = [textOf(pieces), new Output(), namedArguments(args)];
  const texts = args.map(({ text }) => text);
  let [position, next] = [0, 0];
  for (const { 0: written, 1: number, 2: fallback = '', 3: all, index } of named ? [] : body.matchAll(PLACEHOLDER)) {
    output.add([body.slice(position, index)], position, index, false);
    position = index + written.length;
    output.add(
      [all ? JSON.stringify(texts) : (texts[number ? Number(number) : next++] ?? defaultOf(fallback, texts))],
      index,
      position,
      true,
    );
  }
  output.add([body.slice(position)], position, body.length, false);
  const given: SourceText = { name: `<macro ${name}>`, text: body };
  const source: SourceText = {
    name: given.name,
    text: textOf(output.pieces),
    origin: output.spanMap(origin ?? ((start, end) => ({ source: given, start, end }))),
    caller: { what: `the macro ${name}`, span: call },
  };
  return {
    statements: parseScript(source),
    scope: new Map([...(named ?? [])].map(([key, text]) => [key, plainVariable(text)])),
  };
}
