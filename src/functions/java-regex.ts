// Translates Java's regular expressions into JavaScript's, and refuses what would match differently.

import { fail, messageOf } from '../errors/kolo-error.js';

const LINE_ENDS = '\\n\\r\\x85\\u2028\\u2029';
const WORD_CHARACTER = '[\\p{L}\\p{Nd}_]';
const END_OF_TEXT = `(?=(?:\\r\\n|(?<!\\r)\\n|[\\r\\x85\\u2028\\u2029])?$)`;

/** What goes between the brackets of a character class. */
const CLASSES = new Map(
  Object.entries({
    d: '0-9',
    w: '0-9A-Z_a-z',
    s: ' \\t-\\r',
    h: ' \\t\\xa0\\u1680\\u180e\\u2000-\\u200a\\u202f\\u205f\\u3000',
    v: '\\n-\\r\\x85\\u2028\\u2029',
    Lower: 'a-z',
    Upper: 'A-Z',
    Alpha: 'A-Za-z',
    Digit: '0-9',
    Alnum: '0-9A-Za-z',
    Punct: '!-\\/:-@\\[-`\\{-~',
    Graph: '!-~',
    Print: ' -~',
    Blank: ' \\t',
    Cntrl: '\\x00-\\x1f\\x7f',
    XDigit: '0-9A-Fa-f',
    Space: ' \\t-\\r',
    ASCII: '\\x00-\\x7f',
    IsAlphabetic: '\\p{Alphabetic}',
    IsLetter: '\\p{L}',
    IsDigit: '\\p{Nd}',
    IsHan: '\\p{sc=Han}',
    IsLatin: '\\p{sc=Latin}',
    IsGreek: '\\p{sc=Greek}',
    IsCyrillic: '\\p{sc=Cyrillic}',
  }),
);
const ANCHORS = new Map(
  Object.entries({
    A: '^',
    z: '$',
    Z: END_OF_TEXT,
    R: `(?:\\r\\n|[\\n-\\r\\x85\\u2028\\u2029])`,
    b: `(?:(?<=${WORD_CHARACTER})(?!${WORD_CHARACTER})|(?<!${WORD_CHARACTER})(?=${WORD_CHARACTER}))`,
    B: `(?:(?<=${WORD_CHARACTER})(?=${WORD_CHARACTER})|(?<!${WORD_CHARACTER})(?!${WORD_CHARACTER}))`,
  }),
);
const CONTROLS = new Map(Object.entries({ t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 }));

const escaped = (code: number): string => `\\u{${code.toString(16)}}`;
export const escapeForRegex = (text: string): string =>
  text.replace(/[^\w]/gu, (sign) => escaped(sign.codePointAt(0) ?? 0));

class Translator {
  #position = 0;
  #flags = '';
  readonly #outerFlags: string[] = [];

  constructor(private readonly pattern: string) {}

  translate(): string {
    let source = '';
    while (this.#position < this.pattern.length) source += this.#next();
    return source;
  }

  #take(expected: RegExp): RegExpExecArray | null {
    expected.lastIndex = this.#position;
    const match = expected.exec(this.pattern);
    if (match) this.#position = expected.lastIndex;
    return match;
  }

  #refuse(what: string): never {
    return fail('not-supported', `${what} in a regular expression is not supported`);
  }

  #invalid(reason: string): never {
    return fail('invalid-value', `invalid regular expression: ${reason}`);
  }

  /** Java ignores case for ASCII letters only, so the other case is spelt out. */
  #range(low: number, high: number): string {
    const shifted = (first: number, shift: number): string => {
      const [from, to] = [Math.max(low, first), Math.min(high, first + 25)];
      return from <= to && this.#flags.includes('i') ? `${escaped(from + shift)}-${escaped(to + shift)}` : '';
    };
    return `${escaped(low)}-${escaped(high)}${shifted(65, 32)}${shifted(97, -32)}`;
  }

  #literal(code: number): string {
    return this.#flags.includes('i') ? `[${this.#range(code, code)}]` : escaped(code);
  }

  #character(): number {
    const [, octal, hex] =
      this.#take(/\\(?:0([0-3]?[0-7]{1,2})|(x[\da-fA-F]{2}|x\{[\da-fA-F]+\}|u[\da-fA-F]{4}))/y) ?? [];
    if (octal) return Number.parseInt(octal, 8);
    if (hex) {
      const code = Number.parseInt(hex.replace(/[xu{}]/g, ''), 16);
      return code >= 0xd800 && code <= 0xdfff ? this.#refuse('an escaped surrogate') : code;
    }
    const [, slash, character = ''] = this.#take(/(\\?)([\s\S])/uy) ?? this.#invalid('a [ is never closed');
    if (character === '\\' && !slash) this.#invalid('it ends in a backslash');
    if (slash && /[A-Za-z\d]/.test(character)) return CONTROLS.get(character) ?? this.#refuse(`\\${character}`);
    return character.codePointAt(0) ?? 0;
  }

  /** `\d`, `\p{Alpha}` and the like, as a whole class. */
  #namedClass(): string | undefined {
    const [whole, letter = '', braced, single] = this.#take(/\\(?:([dwshv])|p(?:\{(\w+)\}|([A-Z])))/iy) ?? [];
    if (!whole) return undefined;
    const name = braced ?? single ?? letter.toLowerCase();
    if (this.#flags.includes('i') && /Lower|Upper|L[ult]$/.test(name)) this.#refuse(`${whole} with (?i)`);
    const category = /^(?:Is)?([LMNPSZC][a-z]?)$/.exec(name)?.[1];
    const members =
      (letter || name.length > 1 ? CLASSES.get(name) : undefined) ??
      (category ? `\\p{${category}}` : this.#refuse(whole));
    return `[${/^\\[A-Z]/.test(whole) ? '^' : ''}${members}]`;
  }

  #characterClass(): string {
    const isNegated = this.#take(/\^/y) !== null;
    const classes: string[] = [];
    let ranges = '';
    do {
      if (this.#take(/\[|&&/y)) this.#refuse('a class inside a class');
      const named = this.#namedClass();
      if (named) {
        classes.push(named);
      } else {
        const low = this.#character();
        ranges += this.#range(low, this.#take(/-(?![\][])/y) ? this.#character() : low);
      }
    } while (!this.#take(/\]/y));
    if (classes.length === 0) return `[${isNegated ? '^' : ''}${ranges}]`;
    const any = [...classes, `[${ranges}]`].join('|');
    return isNegated ? `(?:(?!${any})[^])` : `(?:(?=${any})[^])`;
  }

  #group(): string {
    const [switches, on = '', off = '', end] = this.#take(/\?([a-zA-Z]*)(?:-([a-zA-Z]*))?([:)])/y) ?? [];
    if (end !== ')') this.#outerFlags.push(this.#flags);
    if (switches) {
      if (/[^ims]/.test(on + off)) this.#refuse(`the flag in (${switches}`);
      this.#flags = [...(this.#flags + on)].filter((flag) => !off.includes(flag)).join('');
      return end === ')' ? '' : '(?:';
    }
    if (this.#take(/\?>/y)) this.#refuse('an atomic group');
    return `(${this.#take(/\?(?:<?[=!]|<[A-Za-z][A-Za-z\d]*>)/y)?.[0] ?? ''}`;
  }

  #next(): string {
    const [quantifier] = this.#take(/(?:[*+?]|\{\d+(?:,\d*)?\})[?+]?/y) ?? [];
    if (quantifier) return /.\+$/.test(quantifier) ? this.#refuse('a possessive quantifier') : quantifier;
    const [, quoted] = this.#take(/\\Q([\s\S]*?)(?:\\E|$)/y) ?? [];
    if (quoted !== undefined)
      return [...quoted].map((character) => this.#literal(character.codePointAt(0) ?? 0)).join('');
    const [reference] = this.#take(/\\(?:[1-9](?!\d)|k<\w+>)/y) ?? [];
    if (reference) {
      // To a group that took no part, Java's reference fails and JavaScript's matches.
      const mayDiffer = this.#flags.includes('i') || /\||\)(?:[?*]|\{0)/.test(this.pattern);
      return mayDiffer ? this.#refuse('a back-reference beside (?i), | or an optional group') : reference;
    }
    const byLine = this.#flags.includes('m');
    const [sign, anchor] = this.#take(/[[()|.^${]|\\([AzZRbB])/y) ?? [];
    switch (sign) {
      case undefined:
        return this.#namedClass() ?? this.#literal(this.#character());
      case '[':
        return this.#characterClass();
      case '(':
        return this.#group();
      case ')':
        this.#flags = this.#outerFlags.pop() ?? this.#invalid('a ) has no (');
        return ')';
      case '.':
        return this.#flags.includes('s') ? '[^]' : `[^${LINE_ENDS}]`;
      case '^':
        return byLine ? `(?:(?<![^${LINE_ENDS}])(?!(?<=\\r)\\n)(?!$))` : '(?:^)';
      case '$':
        return byLine ? `(?:(?![^${LINE_ENDS}])(?!(?<=\\r)\\n))` : `(?:${END_OF_TEXT})`;
      case '{':
        return this.#invalid('a { starts no repetition');
      default:
        return ANCHORS.get(anchor ?? '') ?? sign;
    }
  }
}

/** A global expression that matches as Java's `pattern` does. */
export function javaRegex(pattern: string): RegExp {
  const source = new Translator(pattern).translate();
  try {
    return new RegExp(source, 'gu');
  } catch (error) {
    return fail('invalid-value', `invalid regular expression: ${messageOf(error).split(': ').at(-1)?.toLowerCase()}`);
  }
}
