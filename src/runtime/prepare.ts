// The pass before a script runs: it parses everything, fills in variables and checks options, and has no effect.

import { parseScript } from '../../grammar/parse-script.js';
import { parseSql } from '../../grammar/parse-sql.js';
import type { Name, SqlStatement } from '../../grammar/query-ast.js';
import type { Address, Option, Statement, Template } from '../../grammar/script-ast.js';
import { atSpan, fail } from '../errors/kolo-error.js';
import { type SourceText, type Span, spanText } from '../errors/span.js';
import { didYouMean } from '../errors/suggest.js';
import type { SaveMode } from '../plugin/source.js';
import { type Connections, findOption, type Target } from './connections.js';
import type { GivenOption, Warn } from './options.js';
import type { Secrets } from './secrets.js';
import type { Rendered, Variables, VariableValue } from './variables.js';

export interface SaveStep {
  readonly kind: 'save';
  readonly table: Name;
  readonly target: Target;
  readonly mode: SaveMode | undefined;
  readonly partitionBy: readonly Name[];
}

/** A statement that is ready to run. */
export type Step = { readonly span: Span } & (
  | { readonly kind: 'set'; readonly name: string; readonly value: VariableValue | undefined }
  | {
      readonly kind: 'connect';
      readonly format: Name;
      readonly alias: string;
      readonly options: readonly GivenOption[];
    }
  | { readonly kind: 'load'; readonly table: string; readonly target: Target }
  | { readonly kind: 'sql'; readonly sql: SqlStatement }
  | SaveStep
);

export interface ScriptState {
  readonly variables: Variables;
  readonly connections: Connections;
  readonly secrets: Secrets;
}

const SAVE_MODES: readonly SaveMode[] = ['errorIfExists', 'overwrite', 'append', 'ignore'];
const SET_TYPES = ['text', 'defaultParam'];

class Preparation {
  readonly #variables: Variables;
  readonly #connections: Connections;
  readonly #secrets: Secrets;
  readonly #reported = new Set<string>();

  /** Works on copies of the session's state, so that a script that fails here leaves no trace. */
  constructor(
    { variables, connections, secrets }: ScriptState,
    private readonly warn: Warn,
    private readonly setInScript: ReadonlySet<string>,
  ) {
    [this.#variables, this.#connections, this.#secrets] = [variables.copy(), connections.copy(), secrets];
  }

  step(statement: Statement): Step {
    const { span } = statement;
    switch (statement.kind) {
      case 'set':
        return { kind: 'set', name: statement.name.text, value: this.#set(statement), span };
      case 'connect': {
        const [options, alias] = [this.#options(statement.options), this.#render(statement.alias).text];
        this.#connections.add(statement.format, alias, options, this.warn);
        return { kind: 'connect', format: statement.format, alias, options, span };
      }
      case 'load': {
        const { format, path, options } = statement.address;
        const target = this.#connections.resolve(
          format,
          this.#render(path).text,
          this.#options(options),
          'load',
          this.warn,
        );
        return { kind: 'load', table: this.#render(statement.table).text, target, span };
      }
      case 'save': {
        const mode = SAVE_MODES.find((known) => known.toLowerCase() === statement.mode);
        return {
          kind: 'save',
          table: this.#name(statement.table),
          mode,
          ...this.#destination(statement.address, statement.partitionBy),
          span,
        };
      }
      case 'sql': {
        const { text, spanOf } = this.#render({ text: spanText(span), span });
        return { kind: 'sql', sql: parseSql(text, spanOf), span };
      }
    }
  }

  #render(template: Template, mayStayUnknown: ReadonlySet<string> = new Set()): Rendered {
    const rendered = this.#variables.render(template);
    for (const { name, span } of rendered.unknown) {
      if (this.#reported.has(name) || mayStayUnknown.has(name)) continue;
      this.#reported.add(name);
      this.warn(`\${${name}} is not set, and stays as written`, { span, hint: this.#variables.hintFor(name) });
    }
    return rendered;
  }

  #name(template: Template): Name {
    return { text: this.#render(template).text, span: template.span };
  }

  #options(options: readonly Option[]): GivenOption[] {
    return options.map(({ key, value }) => {
      const { text } = this.#render(value);
      this.#secrets.notice(key.text, text);
      return { key: key.text, value: text, keySpan: key.span, valueSpan: value.span };
    });
  }

  /** Undefined when a `defaultParam` finds its variable set already. */
  #set({ name, value: template, options: written }: Statement & { kind: 'set' }): VariableValue | undefined {
    const options = this.#options(written);
    for (const { key, keySpan: span, value } of options) {
      if (key.toLowerCase() !== 'type') {
        if (!/^(?:scope|mode)$/i.test(key))
          this.warn(`set has no option ${key}`, { span, hint: didYouMean(key, ['type']) });
      } else if (/^(?:sql|shell|conf)$/i.test(value)) {
        fail('not-supported', `set with type="${value}" is not supported`, {
          span,
          hint: `the types are ${SET_TYPES.join(', ')}`,
        });
      } else if (!SET_TYPES.includes(value)) {
        this.warn(`unknown type ${value}: the value is stored as text`, {
          span,
          hint: didYouMean(value, SET_TYPES, 'types'),
        });
      }
    }
    if (findOption(options, 'type')?.value === 'defaultParam' && this.#variables.has(name.text)) return undefined;
    const { text, value } = this.#render(template, this.setInScript);
    this.#secrets.notice(name.text, text);
    this.#variables.set(name.text, value);
    return value;
  }

  #destination(
    { format, path, options: written }: Address,
    columns: readonly Template[],
  ): Pick<SaveStep, 'target' | 'partitionBy'> {
    const { text, unknown } = this.#variables.render(path);
    for (const { name, span } of unknown) {
      fail('unknown-variable', `\${${name}} is not set, so it is unclear where to save`, {
        span,
        hint: this.#variables.hintFor(name),
      });
    }
    const options = this.#options(written);
    const listed = findOption(options, 'partitionByCol');
    const fromOption = listed?.value.split(',').map((name) => ({ text: name.trim(), span: listed.valueSpan })) ?? [];
    return {
      target: this.#connections.resolve(format, text, options, 'save', this.warn),
      partitionBy: columns.length > 0 ? columns.map((column) => this.#name(column)) : fromOption,
    };
  }
}

export function prepareScript(source: SourceText, state: ScriptState, warn: Warn): Step[] {
  const statements = parseScript(source);
  const setInScript = new Set(
    statements.flatMap((statement) => (statement.kind === 'set' ? [statement.name.text] : [])),
  );
  const preparation = new Preparation(state, warn, setInScript);
  return statements.map((statement) => atSpan(statement.span, () => preparation.step(statement)));
}
