import type { SpanMap } from '../../grammar/lexer.js';
import type { Template } from '../../grammar/script-ast.js';
import { fail } from '../errors/kolo-error.js';
import type { Span } from '../errors/span.js';
import { didYouMean } from '../errors/suggest.js';

/** A `${name}` that was unknown when its variable was set. A later `set` can still fill it. */
interface Pending {
  readonly name: string;
  readonly written: string;
}
export type VariableValue = readonly (string | Pending)[];

export interface Rendered {
  readonly text: string;
  readonly value: VariableValue;
  /** Where a range of `text` was written. Filled-in text maps to its `${name}`. */
  readonly spanOf: SpanMap;
  readonly unknown: readonly { readonly name: string; readonly span: Span }[];
}

/** `${name}`, `$!{name}` (empty when unknown) and `$name`. */
const REFERENCE = /\$(!?)\{([\w.-]+)\}|\$([A-Za-z_]\w*)/g;
const ENVIRONMENT_PREFIX = 'env.';
const MAX_TEXT_LENGTH = 200_000_000;
const MAX_PENDING = 10_000;

const textOf = (value: VariableValue): string =>
  value.reduce((text: string, piece) => text + (typeof piece === 'string' ? piece : piece.written), '');

function append(value: (string | Pending)[], pieces: VariableValue): void {
  for (const piece of pieces) {
    const last = value.at(-1);
    if (typeof piece === 'string' && typeof last === 'string') value[value.length - 1] = last + piece;
    else value.push(piece);
    const end = value.at(-1);
    if (value.length > 2 * MAX_PENDING || (typeof end === 'string' && end.length > MAX_TEXT_LENGTH)) {
      fail(
        'too-deep',
        `filled in, this text has more than ${MAX_TEXT_LENGTH} characters or ${MAX_PENDING} unknown variables`,
      );
    }
  }
}

/** A session's variables. What is filled in is never scanned again, so a password may hold `${`. */
export class Variables {
  readonly #values: Map<string, VariableValue>;

  /** `onRead` learns of each value that is filled in. */
  constructor(
    values: Iterable<readonly [string, VariableValue]>,
    private readonly onRead: (name: string, text: string) => void,
  ) {
    this.#values = new Map(values);
  }

  copy(): Variables {
    return new Variables(this.#values, this.onRead);
  }

  has(name: string): boolean {
    return this.#values.has(name);
  }

  set(name: string, value: VariableValue): void {
    this.#values.set(name, value);
  }

  text(name: string): string {
    return textOf(
      this.#find(name, []) ?? fail('unknown-variable', `unknown variable ${name}`, { hint: this.hintFor(name) }),
    );
  }

  hintFor(name: string): string {
    if (name.startsWith(ENVIRONMENT_PREFIX)) return `set ${name.slice(ENVIRONMENT_PREFIX.length)} in the environment`;
    return didYouMean(name, this.#values.keys()) ?? `define it first: set ${name}="…";`;
  }

  render({ text, span }: Template): Rendered {
    const value: (string | Pending)[] = [];
    const unknown: { name: string; span: Span }[] = [];
    const fills: { start: number; end: number; from: number; to: number }[] = [];
    const within = (start: number, end: number): Span => ({
      source: span.source,
      start: span.start + start,
      end: span.start + end,
    });
    let [position, growth] = [0, 0];
    for (const { 0: written, 1: quiet, 2: braced, 3: bare = '', index } of text.matchAll(REFERENCE)) {
      const name = braced ?? bare;
      const pieces = this.#find(name, []) ?? (quiet ? [] : braced ? [{ name, written }] : [written]);
      append(value, [text.slice(position, index), ...pieces]);
      position = index + written.length;
      for (const piece of pieces)
        if (typeof piece !== 'string') unknown.push({ name: piece.name, span: within(index, position) });
      const start = index + growth;
      growth += textOf(pieces).length - written.length;
      fills.push({ start, end: position + growth, from: index, to: position });
    }
    append(value, [text.slice(position)]);
    const spanOf: SpanMap = (start, end) => {
      const [first, last] = [fills.findLast((fill) => fill.start <= start), fills.findLast((fill) => fill.start < end)];
      const from = first ? (start < first.end ? first.from : first.to + start - first.end) : start;
      return within(from, last ? last.to + Math.max(0, end - last.end) : end);
    };
    return { text: textOf(value), value, spanOf, unknown };
  }

  #find(name: string, expanding: readonly string[]): VariableValue | undefined {
    const variable = name.startsWith(ENVIRONMENT_PREFIX)
      ? process.env[name.slice(ENVIRONMENT_PREFIX.length)]
      : undefined;
    const stored = this.#values.get(name) ?? (typeof variable === 'string' ? [variable] : undefined);
    if (!stored || expanding.includes(name)) return undefined;
    const value: (string | Pending)[] = [];
    for (const piece of stored) {
      append(value, (typeof piece !== 'string' && this.#find(piece.name, [...expanding, name])) || [piece]);
    }
    this.onRead(name, textOf(value));
    return value;
  }
}
