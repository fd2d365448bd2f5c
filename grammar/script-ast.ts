import type { Span } from '../src/errors/span.js';
import type { Name } from './query-ast.js';

/** Text that may hold variables. The span lies inside its quotes. */
export interface Template extends Name {
  /** It was written between `'''`, so it may hold directives such as `#foreach`. */
  readonly isBlock?: boolean;
}

export interface Option {
  readonly key: Name;
  readonly value: Template;
}

export interface Address {
  readonly format: Name;
  readonly path: Template;
  readonly options: readonly Option[];
}

/** `!else` has no condition. */
export interface Branch {
  readonly condition: Template | undefined;
  readonly body: readonly Statement[];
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
  | { readonly kind: 'run'; readonly input: Template; readonly address: Address; readonly output: Template | undefined }
  | { readonly kind: 'register'; readonly address: Address; readonly name: Template }
  | { readonly kind: 'include'; readonly address: Address }
  /** A built-in command or a macro. */
  | { readonly kind: 'command'; readonly name: Name; readonly args: readonly Template[] }
  | { readonly kind: 'if'; readonly branches: readonly Branch[] }
  /** The span's text is SQL, which `parseSql` reads once its variables are filled in. */
  | { readonly kind: 'sql' }
);

export type StatementOf<Kind extends Statement['kind']> = Statement & { readonly kind: Kind };
