import type { Span } from '../src/errors/span.js';
import type { Name } from './query-ast.js';

/** Text that may hold variables. The span lies inside its quotes. */
export type Template = Name;

export interface Option {
  readonly key: Name;
  readonly value: Template;
}

export interface Address {
  readonly format: Name;
  readonly path: Template;
  readonly options: readonly Option[];
}

export type Statement = { readonly span: Span } & (
  | { readonly kind: 'connect'; readonly format: Name; readonly options: readonly Option[]; readonly alias: Template }
  | { readonly kind: 'load'; readonly address: Address; readonly table: Template }
  | {
      readonly kind: 'save';
      /** In lower case. */
      readonly mode: string | undefined;
      readonly table: Template;
      readonly address: Address;
      readonly partitionBy: readonly Template[];
    }
  | { readonly kind: 'set'; readonly name: Name; readonly value: Template; readonly options: readonly Option[] }
  /** The span's text is SQL, which `parseSql` reads once its variables are filled in. */
  | { readonly kind: 'sql' }
);
