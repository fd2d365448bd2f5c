import { type IToken, tokenMatcher } from 'chevrotain';
import type { DataType, Schema } from '../src/data/types.js';
import { fail, KoloError } from '../src/errors/kolo-error.js';
import { nearest } from '../src/errors/suggest.js';
import { unquoteName } from './base-parser.js';
import { lexSql, type SpanMap } from './lexer.js';
import type { SqlStatement } from './query-ast.js';
import { QueryRules } from './query-rules.js';
import { AnyName, CloseParen, Comma, Less, OpenParen, Sql, Word } from './tokens.js';

const OFTEN_MISSPELT = [
  'select',
  'from',
  'where',
  'group',
  'order',
  'having',
  'limit',
  'join',
  'left',
  'inner',
  'union',
  'distinct',
  'between',
  'when',
  'then',
  'desc',
];
const UNSUPPORTED_CLAUSES = ['tablesample', 'qualify', 'within', 'collate'];

export class SqlParser extends QueryRules {
  constructor(validateGrammar = false) {
    super(validateGrammar);
    this.performSelfAnalysis();
  }

  parseStatement(text: string, spanOf: SpanMap): SqlStatement {
    const tokens = lexSql(text, spanOf);
    if (tokens[0]?.tokenType === Sql.CREATE) return this.parse(tokens, spanOf, () => this.createView());
    // A final `as NAME` always names the statement's table, never a column.
    const [marker, name] = tokens.slice(-2);
    const isNamed = marker?.tokenType === Sql.AS && name !== undefined && tokenMatcher(name, AnyName);
    const query = this.parse(isNamed ? tokens.slice(0, -2) : tokens, spanOf, () => this.query());
    if (!isNamed) return { form: 'select', query, alias: undefined };
    const span = spanOf(name.startOffset, name.startOffset + name.image.length);
    return { form: 'select', query, alias: { name: { text: unquoteName(name), span }, columns: undefined } };
  }

  parseSchema(text: string): Schema {
    return this.#parseOptionValue(text, (tokens) => {
      if (tokens[1]?.tokenType !== Less) return this.fields();
      const type = this.dataType();
      return type?.kind === 'struct' ? type.fields : fail('syntax', 'expected a list of columns');
    });
  }

  parseType(text: string): DataType {
    return this.#parseOptionValue(text, () => this.dataType());
  }

  /** The text is not part of a script, so its errors leave the place to the statement that it came from. */
  #parseOptionValue<T>(text: string, rule: (tokens: IToken[]) => T): T {
    const spanOf: SpanMap = (start, end) => ({ source: { name: '', text }, start, end });
    try {
      const tokens = lexSql(text, spanOf);
      return this.parse(tokens, spanOf, () => rule(tokens));
    } catch (error) {
      if (!(error instanceof KoloError)) throw error;
      const place = error.span ? ` at character ${error.span.start + 1}` : '';
      return fail(error.code, `invalid schema${place}: ${error.message.replace('the statement', 'the schema')}`, {
        hint: error.hint ?? 'write names and types, as in "id bigint, name string"',
      });
    }
  }

  protected hintFor(index: number): string | undefined {
    const [before, token] = [this.tokens[index - 1], this.tokens[index]];
    const words = [before, token].flatMap((word) => (word?.tokenType === Word ? [word.image.toLowerCase()] : []));
    const clause = words.find((word) => UNSUPPORTED_CLAUSES.includes(word));
    if (clause) return `${clause} is not supported`;
    const keyword = words.map((word) => (word.length > 2 ? nearest(word, OFTEN_MISSPELT) : undefined)).find(Boolean);
    if (keyword) return `did you mean ${keyword}?`;
    const startsStatement = (word: IToken | undefined): boolean =>
      /^(?:select|load|save|set|connect)$/i.test(word?.image ?? '');
    if (startsStatement(token)) return 'end the statement before this one with ;';
    if (token?.image === '$') return 'a variable that is not set stays as it is written';
    if (before?.tokenType === Comma) return 'remove the comma before it, or add what should follow';
    const count = (type: typeof OpenParen): number => this.tokens.filter((each) => each.tokenType === type).length;
    if (count(OpenParen) !== count(CloseParen)) return 'the parentheses do not pair up';
    return token?.tokenType === Word ? 'is a comma or an operator missing before it?' : undefined;
  }

  private readonly createView = this.RULE('createView', (): SqlStatement => {
    const first = this.CONSUME(Sql.CREATE);
    const replaces = this.OPTION(() => this.CONSUME(Sql.OR) && this.CONSUME(Sql.REPLACE));
    this.ACTION(() => {
      if (this.at(1, Sql.TEMPORARY, Sql.TEMP) && !this.at(2, Sql.TABLE)) return;
      fail('not-supported', 'only temporary views can be created', {
        span: this.spanFrom(first),
        hint: 'write: create temporary view NAME as select …',
      });
    });
    this.oneOf(0, Sql.TEMPORARY, Sql.TEMP);
    this.CONSUME(Sql.VIEW);
    const alias = this.SUBRULE(this.tableAlias);
    this.CONSUME(Sql.AS);
    return { form: replaces ? 'createOrReplace' : 'create', alias, query: this.SUBRULE(this.query) };
  });
}

let shared: SqlParser | undefined;

function parser(): SqlParser {
  shared ??= new SqlParser();
  return shared;
}

export const parseSql = (text: string, spanOf: SpanMap): SqlStatement => parser().parseStatement(text, spanOf);

/** Reads a list of columns, such as `id bigint, tags array<string>`. */
export const parseSchema = (text: string): Schema => parser().parseSchema(text);

/** Reads one type, such as `decimal(10,2)`. */
export const parseType = (text: string): DataType => parser().parseType(text);
