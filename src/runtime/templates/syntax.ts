// The part of Apache Velocity's language that Byzer's scripts use.

interface Range {
  readonly start: number;
  readonly end: number;
}

/** `.name`, `.name(arguments)` or `[index]`, which is read as `.get(index)`. */
export interface Member {
  readonly name: string;
  readonly args: readonly Term[] | undefined;
  readonly end: number;
}

export interface Reference extends Range {
  readonly kind: 'reference';
  readonly name: string;
  readonly members: readonly Member[];
  readonly isBraced: boolean;
  /** `$!name` gives nothing where `$name` would stay as written. */
  readonly isQuiet: boolean;
}

export type Term =
  | Reference
  | { readonly kind: 'constant'; readonly value: string | number | boolean | null }
  /** A text in double quotes, which may hold references. */
  | { readonly kind: 'quoted'; readonly parts: readonly Part[] }
  | { readonly kind: 'list'; readonly items: readonly Term[] }
  | { readonly kind: 'map'; readonly entries: readonly (readonly [Term, Term])[] }
  /** `..` makes a range; `!` has one operand. */
  | { readonly kind: 'operation'; readonly operator: string; readonly operands: readonly Term[] };

export type Part =
  | Reference
  | (Range & { readonly kind: 'text' })
  | (Range & { readonly kind: 'set'; readonly name: string; readonly value: Term })
  | (Range & {
      readonly kind: 'if';
      readonly branches: readonly { readonly test: Term | undefined; readonly body: readonly Part[] }[];
    })
  | (Range & { readonly kind: 'foreach'; readonly name: string; readonly items: Term; readonly body: readonly Part[] })
  | (Range & { readonly kind: 'break' });

/**
 * Where a template stands. A `value` in quotes has references only. A `block` has directives too, outside the quotes in
 * it, and a `query` also has comments.
 */
export type Setting = 'value' | 'block' | 'query';
