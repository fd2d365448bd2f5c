import type { IToken } from 'chevrotain';
import { tupleItems } from './expression-rules.js';
import type {
  CommonTable,
  Expression,
  GroupItem,
  Query,
  QueryBody,
  Relation,
  Select,
  SetOperation,
} from './query-ast.js';
import { RelationRules } from './relation-rules.js';
import { AnyName, CloseParen, Comma, Identifier, OpenParen, Sql } from './tokens.js';

const AFTER_QUERY_OPERAND = [
  CloseParen,
  Sql.UNION,
  Sql.INTERSECT,
  Sql.EXCEPT,
  Sql.MINUS,
  Sql.ORDER,
  Sql.LIMIT,
  Sql.OFFSET,
];

function selectAllFrom(from: Relation): Select {
  const { span } = from;
  const items: Expression[] = [{ kind: 'star', qualifier: [], except: [], span }];
  return {
    kind: 'select',
    distinct: false,
    items,
    from,
    where: undefined,
    groupBy: undefined,
    having: undefined,
    windows: [],
    span,
  };
}

/** Rules for `select`, `with` and set operations. */
export abstract class QueryRules extends RelationRules {
  /** `((select 1) + 2)` is an expression and `((select 1) union …)` a query: what follows each inner `)` decides. */
  protected atSubquery(distance: number): boolean {
    let opened = 0;
    while (this.at(distance + opened, OpenParen)) opened++;
    const start = distance + opened;
    const startsQuery =
      this.at(start, Sql.SELECT) ||
      this.atValues(start) ||
      (this.at(start, Sql.WITH, Sql.TABLE) && this.at(start + 1, Identifier));
    if (opened === 0 || !startsQuery) return false;
    for (let position = start, depth = opened; opened > 1 && this.LA(position).image; position++) {
      if (this.at(position, OpenParen)) depth++;
      if (!this.at(position, CloseParen) || --depth >= opened) continue;
      if (!this.at(position + 1, ...AFTER_QUERY_OPERAND)) return false;
      opened--;
    }
    return true;
  }

  protected readonly query: () => Query = this.RULE(
    'query',
    (): Query =>
      this.nested(() => {
        const first = this.LA(1);
        let isRecursive = false;
        const commonTables = this.OPTION(() => {
          this.CONSUME(Sql.WITH);
          isRecursive = !!this.OPTION1({ GATE: () => this.at(2, Identifier), DEF: () => this.CONSUME(Sql.RECURSIVE) });
          return this.list(0, (index) => this.subrule(index, this.commonTable));
        });
        const body = this.SUBRULE(this.unionChain);
        const distributeBy = this.OPTION2(() => {
          this.CONSUME(Sql.DISTRIBUTE);
          this.CONSUME(Sql.BY);
          return this.SUBRULE(this.expressions);
        });
        const orderBy = this.OPTION3(() => this.SUBRULE(this.orderBy));
        const limit = this.OPTION4(() => {
          this.CONSUME(Sql.LIMIT);
          return this.OR<Expression | undefined>({
            DEF: [{ ALT: () => void this.CONSUME(Sql.ALL) }, { ALT: () => this.SUBRULE1(this.expression) }],
            ERR_MSG: 'a number of rows',
            IGNORE_AMBIGUITIES: true,
          });
        });
        const offset = this.OPTION6(() => this.CONSUME(Sql.OFFSET) && this.SUBRULE(this.expression));
        return {
          kind: 'query',
          commonTables: commonTables ?? [],
          isRecursive,
          body,
          orderBy: orderBy ?? [],
          distributeBy: distributeBy ?? [],
          limit,
          offset,
          span: this.spanFrom(first),
        };
      }),
  );

  private readonly commonTable = this.RULE('commonTable', (): CommonTable => {
    const alias = this.SUBRULE(this.tableAlias);
    this.accept(0, Sql.AS);
    return { alias, query: this.SUBRULE(this.subquery) };
  });

  /** Reads `operand (operator operand)*`, and keeps a run of one operator in one node. */
  #chain(operand: () => QueryBody, readOperator: () => SetOperation['operator']): QueryBody {
    const first: IToken = this.LA(1);
    let result = this.SUBRULE(operand);
    let run: { key: string; operands: QueryBody[] } | undefined;
    this.MANY(() => {
      const operator = readOperator();
      const all = this.OPTION(() => this.oneOf(1, Sql.ALL, Sql.DISTINCT)) === 'all';
      if (run?.key !== `${operator} ${all}`) run = { key: `${operator} ${all}`, operands: [result] };
      run.operands.push(this.SUBRULE1(operand));
      result = { kind: 'setOperation', operator, all, operands: run.operands, span: this.spanFrom(first) };
    });
    return result;
  }

  private readonly unionChain = this.RULE(
    'unionChain',
    (): QueryBody =>
      this.#chain(this.intersectChain, () =>
        this.oneOf(0, Sql.UNION, Sql.EXCEPT, Sql.MINUS) === 'union' ? 'union' : 'except',
      ),
  );

  private readonly intersectChain = this.RULE(
    'intersectChain',
    (): QueryBody => this.#chain(this.queryOperand, () => this.CONSUME(Sql.INTERSECT) && 'intersect'),
  );

  private readonly queryOperand = this.RULE(
    'queryOperand',
    (): QueryBody =>
      this.OR({
        DEF: [
          { ALT: () => this.SUBRULE(this.select) },
          { ALT: () => this.SUBRULE(this.subquery) },
          { ALT: () => selectAllFrom(this.SUBRULE(this.withAlias, { ARGS: [this.LA(1), this.SUBRULE(this.values)] })) },
          { ALT: () => this.CONSUME(Sql.TABLE) && selectAllFrom(this.SUBRULE(this.tableName)) },
        ],
        ERR_MSG: 'select',
      }),
  );

  private readonly select = this.RULE('select', (): Select => {
    const first = this.CONSUME(Sql.SELECT);
    const quantifier = this.OPTION({
      GATE: () => !this.at(2, Comma, Sql.FROM),
      DEF: () => this.oneOf(0, Sql.DISTINCT, Sql.ALL),
    });
    const items = this.SUBRULE(this.namedExpressions);
    const from = this.OPTION1(() => this.CONSUME(Sql.FROM) && this.SUBRULE(this.from));
    const where = this.OPTION2(() => this.CONSUME(Sql.WHERE) && this.SUBRULE(this.expression));
    const groupBy = this.OPTION3(() => this.SUBRULE(this.groupBy));
    const having = this.OPTION4(() => this.CONSUME(Sql.HAVING) && this.SUBRULE1(this.expression));
    const windows = this.OPTION5(() => {
      this.CONSUME(Sql.WINDOW);
      return this.list(0, (index) => {
        const name = this.name(index, AnyName);
        this.consume(index, Sql.AS);
        return { name, spec: this.subrule(index, this.window) };
      });
    });
    const [distinct, span] = [quantifier === 'distinct', this.spanFrom(first)];
    return { kind: 'select', distinct, items, from, where, groupBy, having, windows: windows ?? [], span };
  });

  private readonly groupBy = this.RULE('groupBy', (): GroupItem[] => {
    this.CONSUME(Sql.GROUP);
    this.CONSUME(Sql.BY);
    const items = this.list(0, (index) => this.subrule(index, this.groupItem, { ARGS: [false] }));
    const legacy = this.OPTION(() => this.CONSUME(Sql.WITH) && this.oneOf(0, Sql.ROLLUP, Sql.CUBE));
    const sets = this.OPTION1(() => this.SUBRULE(this.groupingSets));
    return this.ACTION((): GroupItem[] => {
      if (sets) return [sets];
      if (!legacy) return items;
      const units = items.flatMap((item) => (item.kind === 'sets' ? [] : item.units));
      return [{ kind: legacy === 'cube' ? 'cube' : 'rollup', units }];
    });
  });

  private readonly groupItem: (inSets: boolean) => GroupItem = this.RULE(
    'groupItem',
    (inSets: boolean): GroupItem =>
      this.OR({
        DEF: [
          {
            GATE: () => this.at(2, OpenParen),
            ALT: (): GroupItem => {
              const kind = this.oneOf(1, Sql.ROLLUP, Sql.CUBE) === 'cube' ? 'cube' : 'rollup';
              const units = this.parenthesized(0, () => this.list(1, (index) => this.subrule(index, this.groupUnit)));
              return { kind, units };
            },
          },
          { GATE: () => this.at(2, Sql.SETS), ALT: () => this.SUBRULE(this.groupingSets) },
          {
            GATE: () => inSets || this.at(2, CloseParen),
            ALT: () => ({ kind: 'plain', units: [this.SUBRULE(this.groupUnit)] }),
          },
          { ALT: () => ({ kind: 'plain', units: [[this.SUBRULE(this.expression)]] }) },
        ],
        ERR_MSG: 'an expression',
        IGNORE_AMBIGUITIES: true,
      }),
  );

  private readonly groupingSets = this.RULE('groupingSets', (): GroupItem => {
    this.CONSUME(Sql.GROUPING);
    this.CONSUME(Sql.SETS);
    const item = (index: number): GroupItem => this.subrule(index, this.groupItem, { ARGS: [true] });
    return { kind: 'sets', items: this.nested(() => this.parenthesized(0, () => this.list(0, item))) };
  });

  private readonly groupUnit = this.RULE('groupUnit', (): readonly Expression[] =>
    this.OR({
      DEF: [
        { GATE: () => this.at(2, CloseParen), ALT: () => this.parenthesized(0, () => []) },
        {
          ALT: () => {
            const expression = this.SUBRULE(this.expression);
            return this.ACTION(() => tupleItems(expression));
          },
        },
      ],
      ERR_MSG: 'an expression',
      IGNORE_AMBIGUITIES: true,
    }),
  );
}
