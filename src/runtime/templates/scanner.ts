import { MAX_NESTING } from '../../../grammar/base-parser.js';
import { fail } from '../../errors/kolo-error.js';
import type { Span } from '../../errors/span.js';
import type { Member, Part, Reference, Term } from './syntax.js';

const OPERATORS: readonly RegExp[] = [
  /\|\||or\b/y,
  /&&|and\b/y,
  /==|!=|eq\b|ne\b/y,
  /<=|>=|<|>|[lg][te]\b/y,
  /[+-]/y,
  /[*/%]/y,
];
const WORDED = new Map(
  Object.entries({ or: '||', and: '&&', eq: '==', ne: '!=', lt: '<', le: '<=', gt: '>', ge: '>=' }),
);

/** What is not a well-formed expression. After a `$` that is just text; inside a directive it is an error. */
export class Malformed extends Error {}

/** Reads references and expressions. Templates are mostly other text, which no fixed set of tokens would fit. */
export class Scanner {
  position = 0;
  #depth = 0;

  constructor(
    readonly text: string,
    readonly spanOf: (start: number, end: number) => Span,
  ) {}

  take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.position;
    const match = pattern.exec(this.text);
    if (match) this.position = pattern.lastIndex;
    return match;
  }

  /** Skips spaces first. */
  token(pattern: RegExp): string | undefined {
    this.take(/\s*/y);
    return this.take(pattern)?.[0];
  }

  expect(pattern: RegExp, what: string): string {
    const token = this.token(pattern);
    if (token === undefined) throw new Malformed(what);
    return token;
  }

  nested<T>(read: () => T): T {
    if (this.#depth >= MAX_NESTING) {
      fail('too-deep', `this template is nested more than ${MAX_NESTING} levels deep`, {
        span: this.spanOf(this.position, this.position),
      });
    }
    this.#depth++;
    try {
      return read();
    } finally {
      this.#depth--;
    }
  }

  /** Undefined, with the position unchanged, when the `$` here starts no reference. */
  reference(): Reference | undefined {
    const start = this.position;
    const [, quiet, braced, bare] = this.take(/\$(!?)(?:\{([\w\u00c0-\ud7ff-]+)|([A-Za-z_]\w*))/y) ?? [];
    const name = braced ?? bare;
    if (name === undefined) return undefined;
    const members: Member[] = [];
    for (let member = this.#member(); member; member = this.#member()) members.push(member);
    if (!braced || this.take(/\}/y)) {
      return { kind: 'reference', name, members, isBraced: !!braced, isQuiet: !!quiet, start, end: this.position };
    }
    this.position = start;
    return undefined;
  }

  #member(): Member | undefined {
    const start = this.position;
    try {
      if (this.take(/\[/y)) return { name: 'get', args: this.#terms(/\]/y), end: this.position };
      const [, name] = this.take(/\.(\w+)/y) ?? [];
      return name ? { name, args: this.take(/\(/y) ? this.#terms(/\)/y) : undefined, end: this.position } : undefined;
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
      this.position = start;
      return undefined;
    }
  }

  #separated<T>(closing: RegExp, item: () => T): T[] {
    const items: T[] = [];
    while (!this.token(closing)) {
      if (items.length > 0) this.expect(/,/y, 'a comma or a closing bracket');
      items.push(item());
    }
    return items;
  }

  #terms(closing: RegExp): Term[] {
    return this.#separated(closing, () => this.term());
  }

  term(level = 0): Term {
    const pattern = OPERATORS[level];
    if (!pattern) return this.nested(() => this.#operand());
    let left = this.term(level + 1);
    for (let operator = this.token(pattern), count = 0; operator; operator = this.token(pattern)) {
      if (++count > MAX_NESTING) throw new Malformed(`at most ${MAX_NESTING} operators in a row`);
      left = { kind: 'operation', operator: WORDED.get(operator) ?? operator, operands: [left, this.term(level + 1)] };
    }
    return left;
  }

  #quoted(): Term {
    const parts: Part[] = [];
    // A doubled quote stands for one.
    while (!this.take(/"(?!")/y)) {
      const start = this.position;
      const reference = this.reference();
      const [run] = reference ? [''] : (this.take(/""|[^"$]+|\$/y) ?? []);
      if (run === undefined) throw new Malformed('a closing quote');
      parts.push(reference ?? { kind: 'text', start, end: run === '""' ? start + 1 : this.position });
    }
    return { kind: 'quoted', parts };
  }

  #list(): Term {
    const items = this.#separated(/\]/y, (): Term => {
      const first = this.term();
      return this.token(/\.\./y) ? { kind: 'operation', operator: '..', operands: [first, this.term()] } : first;
    });
    const [only] = items;
    return items.length === 1 && only?.kind === 'operation' && only.operator === '..' ? only : { kind: 'list', items };
  }

  #entry(): [Term, Term] {
    const key = this.term();
    this.expect(/:/y, 'a colon');
    return [key, this.term()];
  }

  #operand(): Term {
    const token = this.token(/-?\d+(?:\.\d+)?|'(?:[^']|'')*'|(?:true|false|null|not)\b|[!"([{]/y);
    switch (token) {
      case undefined: {
        const reference = this.reference();
        if (!reference) throw new Malformed('a value');
        return reference;
      }
      case '!':
      case 'not':
        return { kind: 'operation', operator: '!', operands: [this.nested(() => this.#operand())] };
      case '"':
        return this.#quoted();
      case '[':
        return this.#list();
      case '{':
        return { kind: 'map', entries: this.#separated(/\}/y, () => this.#entry()) };
      case '(': {
        const inner = this.term();
        this.expect(/\)/y, 'a )');
        return inner;
      }
      case 'true':
      case 'false':
      case 'null':
        return { kind: 'constant', value: token === 'null' ? null : token === 'true' };
      default:
        return {
          kind: 'constant',
          value: token.startsWith("'") ? token.slice(1, -1).replaceAll("''", "'") : Number(token),
        };
    }
  }
}
