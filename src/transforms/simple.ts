// The transforms that are a few lines each.

import {
  type Batch,
  BIGINT,
  columnPicker,
  defineTransform,
  fail,
  isNumeric,
  quoted,
  sameName,
  tableFromRows,
  tablesReadBy,
} from '../plugin/index.js';
import { checkDistinctNames, columnNamed, columnsNamed } from './columns.js';

export const cacheExt = defineTransform({
  name: 'CacheExt',
  description: 'Computes a table once, and keeps its rows.',
  params: {
    execute: {
      type: 'string',
      values: ['cache', 'uncache'],
      default: 'cache',
      description: 'Keep the rows, or let them go.',
    },
    lifeTime: {
      type: 'string',
      values: ['script', 'session', 'application'],
      default: 'script',
      description: 'How long they are kept. Application means the session.',
    },
    isEager: { type: 'boolean', default: false, description: 'Has no effect: the rows are always computed at once.' },
  },
  run: (input, { params }) =>
    params.execute === 'uncache' ? input.uncache() : input.cache(params.lifeTime === 'script' ? 'script' : 'session'),
});

export const tableRepartition = defineTransform({
  name: 'TableRepartition',
  description: 'The same rows. One machine has no partitions; fileNum sets the number of files of a save.',
  params: {
    partitionNum: { type: 'integer', required: true, min: 1, description: 'Has no effect.' },
    partitionType: { type: 'string', values: ['hash', 'range'], default: 'hash', description: 'Has no effect.' },
    partitionCols: { type: 'string', description: 'Must name columns.' },
    shuffle: { type: 'boolean', default: true, description: 'Has no effect.' },
  },
  run(input, { params }) {
    if (params.partitionCols) columnsNamed(input.columns, params.partitionCols);
    return input;
  },
});

export const rateSampler = defineTransform({
  name: 'RateSampler',
  description: 'Splits the rows at random into two parts, 0 and 1, in the column __split__.',
  params: {
    labelCol: { type: 'string', default: 'label', description: 'A column of numbers.' },
    sampleRate: { type: 'string', default: '0.9,0.1', description: 'The shares of the two parts, which add up to 1.' },
    isSplitWithSubLabel: {
      type: 'boolean',
      default: true,
      description: "Split each label's rows by count. Otherwise each row is drawn by itself.",
    },
  },
  run(input, { params }) {
    const [share = Number.NaN, rest = Number.NaN, ...more] = params.sampleRate.split(',').map(Number);
    if (more.length > 0 || !(share >= 0 && rest >= 0 && Math.abs(share + rest - 1) < 1e-9)) {
      fail('invalid-option', 'sampleRate must be two shares that add up to 1, as in "0.9,0.1"');
    }
    const label = columnNamed(input.columns, params.labelCol);
    if (!isNumeric(label.type)) fail('type-mismatch', `the label ${label.name} must be a number, not ${label.type}`);
    const ofLabel = `partition by ${quoted(label.name)}`;
    const isFirst = params.isSplitWithSubLabel
      ? `row_number() over (${ofLabel} order by rand()) <= round(:share * count(*) over (${ofLabel}))`
      : 'rand() < :share';
    // Drawn once, or a row could be in both parts.
    return input.query(`select *, if(${isFirst}, 0, 1) as __split__ from input`, { share }).materialize();
  },
});

export const syntaxAnalyzeExt = defineTransform({
  name: 'SyntaxAnalyzeExt',
  description: 'The tables that a query reads.',
  params: {
    sql: { type: 'string', required: true, description: 'The query.' },
    action: { type: 'string', values: ['extractTables'], default: 'extractTables', description: 'What to find.' },
  },
  run: (_, { params }) =>
    tableFromRows(
      'tableName string',
      tablesReadBy(params.sql).map((name) => [name]),
    ),
});

export const uniqueIdentifier = defineTransform({
  name: 'UniqueIdentifier',
  description: 'Numbers the rows from 1, in their order.',
  params: {
    source: {
      type: 'string',
      values: ['new', 'replace'],
      default: 'new',
      description: 'Add a first column, or replace one.',
    },
    columnName: { type: 'string', default: 'Unique_ID', description: 'The name of that column.' },
  },
  async run(input, { params: { source, columnName } }) {
    if (source === 'new' && input.columns.some(({ name }) => sameName(name, columnName))) {
      fail('already-exists', `the column ${columnName} exists already`, {
        hint: 'choose another columnName, or source="replace"',
      });
    }
    const { name, position } =
      source === 'new' ? { name: columnName, position: 0 } : columnNamed(input.columns, columnName);
    const replaced = source === 'new' ? 0 : 1;
    const columns = checkDistinctNames(input.columns.toSpliced(position, replaced, { name, type: BIGINT }));
    // Fixed first, so that a row has the same number each time that it is read.
    const fixed = await input.materialize();
    return {
      columns,
      rowCount: await fixed.count(),
      async *read(request): AsyncGenerator<Batch> {
        const pick = columnPicker(columns, request.columns);
        let number = 0n;
        for await (const batch of fixed.cells())
          yield batch.map((row) => pick(row.toSpliced(position, replaced, ++number)));
      },
    };
  },
});
