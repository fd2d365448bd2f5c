// `JSON.parse` rounds long numbers, and cannot give back a value's own text, which a column of mixed types holds.

import { fromByteText } from '../files/text/cursor.js';
import { excerpt } from '../files/text/format.js';
import type { JsonOptions } from './load-params.js';

/** `raw` is the value as it was written, in byte text. */
export type Json =
  | { readonly kind: 'null' | 'boolean' | 'number'; readonly raw: string }
  | { readonly kind: 'string'; readonly raw: string; readonly text: string }
  | { readonly kind: 'array'; readonly raw: string; readonly items: readonly Json[] }
  | JsonObject;

export interface JsonObject {
  readonly kind: 'object';
  readonly raw: string;
  readonly members: ReadonlyMap<string, Json>;
}

export const DEEPEST_NESTING = 100;

/** Not an `Error`: it is thrown at the end of every chunk, and needs no stack. */
export class JsonFault {
  constructor(
    readonly position: number,
    readonly reason: string,
    readonly isTooDeep = false,
  ) {}
}

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?(?![\w.])/y;
const NON_NUMBER = /NaN|[+-]?(?:Infinity|INF)/y;
const WORD = /true|false|null/y;
const NAME = /[\w$\x80-\xff]+/y;
const COMMENT = /\/\/[^\r\n]*|\/\*[\s\S]*?\*\//y;
const ESCAPE = /\\(?:["'\\/bfnrt]|u[\da-fA-F]{4})/y;
const LONE_SURROGATE = /\p{Surrogate}/u;
const ESCAPED: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

const unescaped = (text: string): string =>
  text.replace(/\\(?:u(.{4})|(.))/g, (_, code: string | undefined, letter: string) =>
    code === undefined ? (ESCAPED[letter] ?? letter) : String.fromCharCode(Number.parseInt(code, 16)),
  );

/** Reads values out of byte text. Throws a `JsonFault`. */
export class JsonParser {
  /** Cleared by anything that an option allows, but the standard does not. */
  isStandard = true;

  constructor(
    private readonly text: string,
    public position: number,
    private readonly options: JsonOptions,
  ) {}

  /** Skips blanks and comments, and gives the next character; empty at the end. */
  peek(): string {
    for (;;) {
      const next = this.text[this.position] ?? '';
      if (next === ' ' || next === '\n' || next === '\t' || next === '\r') this.position++;
      else if (next !== '/' || !this.options.allowComments) return next;
      else if (this.#match(COMMENT) !== undefined) this.isStandard = false;
      else if (this.text[this.position + 1] !== '*') return next;
      else throw new JsonFault(this.text.length, 'a comment is never closed');
    }
  }

  take(character: string): boolean {
    if (this.peek() !== character) return false;
    this.position++;
    return true;
  }

  expected(what: string): JsonFault {
    const rest = /^[^\r\n]*/.exec(this.text.slice(this.position, this.position + 20))?.[0];
    const found = rest ? excerpt(fromByteText(rest)) : 'no more text';
    return new JsonFault(this.position, `invalid JSON: expected ${what}, but found ${found}`);
  }

  value(depth = 1): Json {
    const next = this.peek();
    const start = this.position;
    if (next === '{' || next === '[') {
      if (depth > DEEPEST_NESTING) throw new JsonFault(start, `JSON is nested more than ${DEEPEST_NESTING} deep`, true);
      this.position++;
      return next === '{' ? this.#object(start, depth) : this.#array(start, depth);
    }
    const text = this.#string(next);
    if (text !== undefined) return { kind: 'string', text, raw: this.text.slice(start, this.position) };
    const number = this.#match(NUMBER) ?? this.#extension(this.options.allowNonNumericNumbers, NON_NUMBER);
    if (number !== undefined) return { kind: 'number', raw: number };
    const word = this.#match(WORD);
    if (word === undefined) throw this.expected('a value');
    return { kind: word === 'null' ? 'null' : 'boolean', raw: word };
  }

  #object(start: number, depth: number): Json {
    const members = new Map<string, Json>();
    if (!this.take('}')) {
      do {
        const name = this.#name();
        if (members.has(name)) throw new JsonFault(this.position, `an object has the key ${excerpt(name)} twice`);
        if (!this.take(':')) throw this.expected('a colon');
        members.set(name, this.value(depth + 1));
      } while (this.take(','));
      if (!this.take('}')) throw this.expected('a comma or }');
    }
    return { kind: 'object', members, raw: this.text.slice(start, this.position) };
  }

  #array(start: number, depth: number): Json {
    const items: Json[] = [];
    if (!this.take(']')) {
      do items.push(this.value(depth + 1));
      while (this.take(','));
      if (!this.take(']')) throw this.expected('a comma or ]');
    }
    return { kind: 'array', items, raw: this.text.slice(start, this.position) };
  }

  #name(): string {
    const quoted = this.#string(this.peek());
    if (quoted !== undefined) return quoted;
    const bare = this.#extension(this.options.allowUnquotedFieldNames, NAME);
    if (bare === undefined) throw this.expected('a name in quotes');
    return fromByteText(bare);
  }

  #string(quote: string): string | undefined {
    if (quote !== '"' && !(quote === "'" && this.options.allowSingleQuotes)) return undefined;
    if (quote !== '"') this.isStandard = false;
    const { text } = this;
    const [start, closing] = [++this.position, quote.charCodeAt(0)];
    let [hasEscapes, allBits] = [false, 0];
    for (let code = text.charCodeAt(start); code !== closing; code = text.charCodeAt(this.position)) {
      if (code === 0x5c) {
        const sequence = this.#match(ESCAPE);
        if (sequence === undefined) throw this.expected('an escape such as \\n or \\\\');
        if (sequence === "\\'") this.isStandard = false;
        hasEscapes = true;
        continue;
      }
      if (!(code >= 0x20)) {
        if (Number.isNaN(code) || !this.options.allowUnquotedControlChars) {
          throw new JsonFault(this.position, 'invalid JSON: a string is not closed, or holds a control character');
        }
        this.isStandard = false;
      }
      allBits |= code;
      this.position++;
    }
    const bytes = text.slice(start, this.position++);
    const written = allBits < 0x80 ? bytes : fromByteText(bytes);
    if (!hasEscapes) return written;
    const decoded = unescaped(written);
    if (LONE_SURROGATE.test(decoded)) throw new JsonFault(start, 'a string holds half of a surrogate pair');
    return decoded;
  }

  #extension(isAllowed: boolean, pattern: RegExp): string | undefined {
    const match = isAllowed ? this.#match(pattern) : undefined;
    if (match !== undefined) this.isStandard = false;
    return match;
  }

  #match(pattern: RegExp): string | undefined {
    const start = this.position;
    pattern.lastIndex = start;
    if (!pattern.test(this.text)) return undefined;
    this.position = pattern.lastIndex;
    return this.text.slice(start, this.position);
  }
}
