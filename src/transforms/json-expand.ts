import {
  type Batch,
  columnPicker,
  compareStrings,
  defineTransform,
  fail,
  quoted,
  type Row,
  STRING,
  structType,
  type Value,
} from '../plugin/index.js';
import { type JsonObject, JsonTexts } from '../sources/json/texts.js';
import { checkDistinctNames, columnNamed } from './columns.js';

export const jsonExpandExt = defineTransform({
  name: 'JsonExpandExt',
  description: 'Turns a column of JSON objects into a column of strings for each key, or into one struct.',
  params: {
    inputCol: { type: 'string', required: true, description: 'The column of JSON.' },
    structColumn: { type: 'boolean', default: false, description: 'Give one struct, with inferred types.' },
    samplingRatio: {
      type: 'number',
      default: 1,
      min: 0,
      description: 'Has no effect: every row is looked at, so no key is missed.',
    },
  },
  async run(input, { params }) {
    const { name, type, position } = columnNamed(input.columns, params.inputCol);
    if (type.kind !== 'string') fail('type-mismatch', `the column ${name} must be a string, not ${type}`);
    const texts = new JsonTexts();
    const parse = (cell: Value | undefined): JsonObject | undefined => {
      if (typeof cell !== 'string' || cell.trim() === '') return undefined;
      return (
        texts.parse(cell) ??
        fail('malformed-record', `Corrupted JSON in column ${name}`, {
          hint: `this is no JSON object: ${cell.slice(0, 100)}`,
        })
      );
    };

    const [fixed, keys] = [await input.materialize(), new Set<string>()];
    let rowCount = 0;
    for await (const batch of fixed.query(`select ${quoted(name)} from input`).cells()) {
      rowCount += batch.length;
      for (const object of batch.flatMap(([cell]) => parse(cell) ?? [])) {
        texts.learn(object);
        for (const key of object.members.keys()) keys.add(key);
      }
    }

    const fields = params.structColumn
      ? texts.columns
      : [...keys].sort(compareStrings).map((key) => ({ name: key, type: STRING }));
    const toRow = texts.converter(fields);
    const added = (object: JsonObject | undefined): Row =>
      params.structColumn ? [object ? toRow(object) : null] : object ? toRow(object) : fields.map(() => null);
    const columns = checkDistinctNames([
      ...input.columns.toSpliced(position, 1),
      ...(params.structColumn ? [{ name, type: structType(fields) }] : fields),
    ]);
    return {
      columns,
      rowCount,
      async *read(request): AsyncGenerator<Batch> {
        const pick = columnPicker(columns, request.columns);
        for await (const batch of fixed.cells())
          yield batch.map((row) => pick([...row.toSpliced(position, 1), ...added(parse(row[position]))]));
      },
    };
  },
});
