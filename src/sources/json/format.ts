import {
  compareStrings,
  type DataType,
  fail,
  type JsonLayout,
  type Row,
  type Schema,
  STRING,
  structType,
} from '../../plugin/index.js';
import { fromByteText } from '../files/text/cursor.js';
import type { FileSurvey, Flaw, RecordPattern, SurveyOptions, TextFormat } from '../files/text/format.js';
import type { TextInput } from '../files/text/input.js';
import { type Misfit, rowConverter } from './conversion.js';
import { JsonInference, MOST_FIELDS } from './inference.js';
import type { JsonOptions } from './load-params.js';
import { RecordShapes } from './record-pattern.js';
import { JsonReader, type JsonRecord } from './records.js';

/** The SQL for a nested type grows with its depth. */
const DEEPEST_SCANNED = 16;

/** DuckDB needs names that are not empty and that differ in more than case. */
function isScannable(type: DataType, depth = 0): boolean {
  if (depth > DEEPEST_SCANNED || type.kind === 'map' || type.kind === 'void') return false;
  if (type.kind === 'array') return isScannable(type.element, depth + 1);
  if (type.kind !== 'struct') return true;
  const names = new Set(type.fields.map(({ name }) => name.toLowerCase()));
  const isFit = ({ name, type: inner }: Schema[number]): boolean =>
    /^[^\0]+$/.test(name) && isScannable(inner, depth + 1);
  return names.size > 0 && names.size === type.fields.length && type.fields.every(isFit);
}

function patternOf({ state }: JsonReader, shapes: RecordShapes): RecordPattern | undefined {
  if (state !== 'lines' && state !== 'array') return undefined;
  const blanks = state === 'lines' ? '[ \\t]*' : '[ \\t\\r\\n]*';
  const record = shapes.source(blanks);
  if (record === undefined) return undefined;
  return { source: `${blanks}${record}${blanks}${state === 'lines' ? '\\r?\\n' : ','}`, oneLine: state === 'lines' };
}

export function jsonFormat(options: JsonOptions, declared: Schema | undefined): TextFormat<JsonRecord> {
  const corruptName = options.columnNameOfCorruptRecord;
  if (declared?.some(({ name, type }) => name === corruptName && type.kind !== 'string')) {
    fail('invalid-option', `${corruptName} must be a string column`);
  }
  const inference = new JsonInference(options);
  const convertDeclared = declared && rowConverter(declared, options);
  // These options make a value's type depend on more than its form.
  const hasPatterns = declared || !(options.primitivesAsString || options.prefersDecimal || options.inferTimestamp);
  let hasMalformed = false;

  function check({ object, offset, flaw }: JsonRecord): Flaw | undefined {
    if (!object) return flaw;
    if (convertDeclared) {
      const misfits: Misfit[] = [];
      convertDeclared(object, misfits);
      return misfits[0] && { offset, ...misfits[0] };
    }
    inference.add(object);
    if (inference.fieldCount <= MOST_FIELDS) return undefined;
    const hint = 'give a schema, with map<string, …> for an object whose keys are data';
    return {
      offset,
      reason: `the records have more than ${MOST_FIELDS} different fields`,
      hint,
      fatal: 'not-supported',
    };
  }

  function survey(input: TextInput, { report, learnPatterns }: SurveyOptions): FileSurvey<JsonRecord> {
    const reader = new JsonReader(input, options);
    const shapes =
      learnPatterns && hasPatterns ? new RecordShapes(declared && structType(declared), options) : undefined;
    let scannable = shapes !== undefined;
    return {
      examine(cursor, most) {
        const records = reader.read(cursor, most);
        for (const record of records) {
          const flaw = check(record);
          hasMalformed ||= flaw !== undefined;
          if (flaw) report(flaw);
          else if (record.object && shapes) scannable = shapes.learn(record.object) && scannable;
        }
        return records;
      },
      pattern: () => shapes && patternOf(reader, shapes),
      reader: () => new JsonReader(input, options).read,
      layout(fields, gzip): JsonLayout | undefined {
        const isCoerced = !declared && inference.hasMixedValues;
        if (!scannable || isCoerced || !reader.isPlain || !isScannable(structType(fields))) return undefined;
        return { format: 'json', gzip, fields, container: reader.hasArray ? 'array' : 'lines' };
      },
    };
  }

  function inferredColumns(): Schema {
    const { columns } = inference;
    if (!hasMalformed || options.mode !== 'PERMISSIVE') return columns;
    const taken = columns.find(({ name }) => name === corruptName);
    if (taken && taken.type !== STRING) {
      fail('invalid-option', `the records have a field ${corruptName}`, { hint: 'set columnNameOfCorruptRecord' });
    }
    if (taken) return columns;
    return [...columns, { name: corruptName, type: STRING }].sort((left, right) =>
      compareStrings(left.name, right.name),
    );
  }

  function conclude(): ReturnType<TextFormat<JsonRecord>['conclude']> {
    const columns = declared ?? inferredColumns();
    const convert = rowConverter(columns, options);
    const corruptAt = columns.findIndex(({ name }) => name === corruptName);
    const toRow = ({ object, raw }: JsonRecord): Row | undefined => {
      const misfits: Misfit[] = [];
      const row = object ? convert(object, misfits) : columns.map(() => null);
      if (object && misfits.length === 0) return row;
      if (options.mode === 'DROPMALFORMED') return undefined;
      return corruptAt < 0 ? row : row.with(corruptAt, fromByteText(raw));
    };
    return { columns, toRow };
  }

  return { survey, conclude };
}
