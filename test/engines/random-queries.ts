import fc from 'fast-check';

type Kind = 'int' | 'bigint' | 'double' | 'decimal' | 'string' | 'date' | 'boolean';

/** Constants as SQL. Doubles are multiples of a quarter, so that their sums do not depend on order. */
const VALUES: Record<Kind, string[]> = {
  int: ['0', '1', '2', '-1', '7', '2147483647', '-2147483648'],
  bigint: ['0L', '1L', '9007199254740992L', '9007199254740993L', '9223372036854775807L', '-9223372036854775808L'],
  double: ['0d', '1d', '2.5d', '-0.25d', '1024d', "double('nan')"],
  decimal: ['0.00', '1.00', '1.10', '-2.55', '999.99'],
  string: [
    '',
    'null',
    'constructor',
    '__proto__',
    'a`b',
    '``1+1``',
    "it\\'s",
    '1',
    '01',
    '1.5',
    'A',
    'a',
    'a ',
    '😀',
    '～',
    '\\0',
    '\\ufeffx',
    '%',
  ].map((text) => `'${text}'`),
  date: ["date'2024-02-29'", "date'1969-12-31'", "date'2023-01-31'"],
  boolean: ['true', 'false'],
};
const COLUMNS: Record<Kind, string> = {
  int: 'i',
  bigint: 'l',
  double: 'd',
  decimal: 'm',
  string: 's',
  date: 't',
  boolean: 'b',
};
const KINDS = Object.keys(COLUMNS) as Kind[];

/** In a form, `{kind}` is an expression of that kind, and each `{any}` one of the same, freely chosen kind. */
const FORMS: Record<Kind, string[]> = {
  int: [
    '({int} + {int})',
    '({int} * {int})',
    '({int} % {int})',
    'pmod({int}, {int})',
    'abs({int})',
    'length({string})',
    'instr({string}, {string})',
    'cast({string} as int)',
    'cast({bigint} as int)',
    'try_cast({bigint} as int)',
    'cast({decimal} as int)',
    'cast({double} as int)',
    'year({date})',
    'datediff({date}, {date})',
  ],
  bigint: [
    '({bigint} + {int})',
    '({bigint} - {bigint})',
    '({bigint} * {bigint})',
    '({bigint} div {int})',
    '(- {bigint})',
    'floor({double})',
    '({bigint} ^ {int})',
  ],
  double: ['abs({double})', 'round({double}, 0)', 'cast({int} % 100 as double)', '({int} % 9 / 4)'],
  decimal: [
    'cast({decimal} + {decimal} as decimal(7,2))',
    'cast({decimal} * {decimal} as decimal(7,2))',
    'cast({decimal} / {int} as decimal(7,2))',
    'cast({string} as decimal(7,2))',
    'round({decimal}, 1)',
  ],
  string: [
    '({string} || {string})',
    'upper({string})',
    'trim({string})',
    'substring({string}, {int}, {int})',
    'right({string}, {int})',
    "replace({string}, {string}, 'x')",
    "concat_ws('-', {string}, {any})",
    'cast({any} as string)',
    'cast({bigint} / 1024 as string)',
    'cast({int} * 1.5d as string)',
    'lpad({string}, 3, {string})',
    'cast(array({any}, {any}) as string)',
  ],
  date: ['date_add({date}, {int} % 400)', 'add_months({date}, {int} % 30)', "trunc({date}, 'month')"],
  boolean: [
    '({any} = {any})',
    '({any} < {any})',
    '({any} <=> {any})',
    '({any} is null)',
    '({any} not in ({any}, {any}))',
    '({any} between {any} and {any})',
    '({boolean} and {boolean})',
    '({boolean} or {boolean})',
    '(not {boolean})',
    "({string} like '%a_')",
    '({string} = {int})',
    '({bigint} > {decimal})',
    '({any} <=> null)',
    '({bigint} >= {double})',
    "({date} < timestamp'2024-02-29 10:00:00')",
    '({decimal} = {double})',
    'startswith({string}, {string})',
  ],
};
const FORMS_OF_ANY_KIND = [
  'coalesce({same}, {same})',
  'if({boolean}, {same}, {same})',
  'nullif({same}, {same})',
  'greatest({same}, {same})',
];
const AGGREGATES = [
  'count(*)',
  'count({any})',
  'count(distinct {any})',
  'min({any})',
  'max({any})',
  'sum({int})',
  'sum({bigint})',
  'sum(distinct {decimal})',
  'avg({decimal})',
  'avg({int})',
  'sum({double})',
  'count(*) filter (where {boolean})',
  'sort_array(collect_set({string}))',
];
const JOINS = ['join', 'left join', 'right join', 'full join'];

/** Draws tables and queries from fast-check's stream of choices. */
export class Draws {
  constructor(private readonly draw: fc.GeneratorValue) {}

  pick<T>(choices: readonly T[]): T {
    return choices[this.draw(fc.nat, choices.length - 1)];
  }

  table(name: string): string {
    const cell = (kind: Kind) =>
      `cast(${this.pick([...VALUES[kind], 'null'])} as ${kind === 'decimal' ? 'decimal(5,2)' : kind})`;
    const size = this.pick([0, 1, 6, 12, 12, 20]);
    const rows = Array.from({ length: size || 1 }, () => `(${KINDS.map(cell)})`);
    return `create or replace temporary view ${name} as select * from values ${rows} v(${Object.values(COLUMNS)}) limit ${size}`;
  }

  expression(kind: Kind, tables: string[], depth = 2): string {
    const shape =
      depth === 0
        ? this.pick(['column', 'column', 'column', 'constant'])
        : this.pick(['column', 'form', 'form', 'generic']);
    if (shape === 'column') return `${this.pick(tables)}.${COLUMNS[kind]}`;
    if (shape === 'constant') return `(${this.pick(VALUES[kind])})`;
    return this.fill(
      this.pick(shape === 'form' ? FORMS[kind] : FORMS_OF_ANY_KIND).replaceAll('same', kind),
      tables,
      depth - 1,
    );
  }

  fill(form: string, tables: string[], depth = 2): string {
    const any = this.pick(KINDS);
    return form.replace(/\{(\w+)\}/g, (_, kind) => this.expression(kind === 'any' ? any : kind, tables, depth));
  }

  /** `isOrdered` is set where the query fixes the order of its rows. */
  query(): { sql: string; isOrdered: boolean } {
    const kind = this.pick(KINDS);
    const of = (table: string, depth = 1) => this.expression(kind, [table], depth);
    const aggregate = (tables: string[]) => this.fill(this.pick(AGGREGATES), tables, 1);
    const on = () =>
      `${of('x')} ${this.pick(['=', '=', '<=>', '<'])} ${of('y')}${this.pick(['', this.fill(' and {boolean}', ['x', 'y'], 1)])}`;
    const where = (...tables: string[]) => this.pick(['', this.fill(' where {boolean}', tables)]);
    const direction = () => this.pick(['', ' desc', ' nulls last', ' desc nulls first']);
    const sql = this.pick([
      () => `select ${this.fill('{any}', ['x'], 3)} p, ${this.fill('{any}', ['x'], 3)} q from x${where('x')}`,
      () => `select distinct ${of('x')} p, x.s from x`,
      () => `select ${of('x')} p, x.s q from x${where('x')} order by p${direction()}, q${direction()} limit 7 offset 1`,
      () => `select ${aggregate(['x'])} p, ${aggregate(['x'])} q from x${where('x')}`,
      () =>
        `select ${of('x')} p, x.s, ${aggregate(['x'])} q from x group by 1, 2${this.pick(['', ' having count(*) > 1'])}`,
      () => `select x.*, y.l, y.s from x ${this.pick(JOINS)} y on ${on()}${where('x', 'y')}`,
      () => `select y.s, ${aggregate(['x', 'y'])} q from x ${this.pick(JOINS)} y on ${on()} group by y.s`,
      () => `select * from x left ${this.pick(['semi', 'anti'])} join y on ${on()}`,
      () =>
        `select ${of('x')} p, x.b from x ${this.pick(['union', 'intersect', 'except'])}${this.pick(['', ' all'])} select ${of('y')}, y.b from y`,
      () =>
        `select x.l, x.s from x where ${of('x')} ${this.pick(['in', 'not in'])} (select ${of('y')} from y${where('y')})`,
      () => `with z as (select max(${of('y')}) top from y) select x.s, ${of('x')} < (select top from z) p from x`,
    ])();
    return { sql, isOrdered: sql.includes('order by') };
  }
}
