import {
  type CsvStyle,
  type CsvWrite,
  type DataSinkConfig,
  type DataType,
  isNested,
  type Params,
  type SaveReport,
  type SinkInput,
  type SourceContext,
  type WrittenColumn,
} from '../../plugin/index.js';
import { alignColumns, refuseAppend, refuseColumns } from '../files/save/columns.js';
import type { ExistingData, FileFormat } from '../files/save/file-format.js';
import { saveFiles } from '../files/save/save-files.js';
import { continuedFile, sampleText, textOptions, textSaveParams, writeText } from '../files/save/text-files.js';
import type { csvSharedParams } from './params.js';
import { csvLine, csvRowWriter, csvStyle } from './write-rows.js';

export const csvSaveParams = {
  ...textSaveParams,
  quoteAll: { type: 'boolean', default: false, only: 'save', description: 'Quote every cell that is not null.' },
} as const satisfies Params;

const FILE_NAME = /\.[ct]sv(?:\.gz)?$/i;

function refusal(type: DataType): string | undefined {
  if (type.kind === 'binary') return 'convert it with base64() or hex(), or save as json or parquet';
  return isNested(type) ? 'cast it to string, or save as json or parquet' : undefined;
}

interface FirstRecord {
  readonly cells: readonly string[];
  readonly lineEnd: CsvWrite['lineEnd'];
}

async function firstRecord(text: string, style: CsvStyle, shown: string): Promise<FirstRecord | undefined> {
  const { parse } = await import('csv-parse/sync');
  const bytes = Buffer.from(text);
  let end = 0;
  let records: string[][];
  try {
    records = parse(bytes, {
      delimiter: style.separator,
      quote: style.quote || false,
      escape: style.escape || false,
      relax_quotes: true,
      skip_empty_lines: true,
      to: 1,
      on_record: (record, info) => {
        end = info.bytes;
        return record;
      },
    });
  } catch {
    return refuseAppend(
      shown,
      'its first line is not valid CSV',
      'give the sep, quote and escape that it was saved with',
    );
  }
  const ending = bytes.toString('latin1', Math.max(0, end - 2), end);
  if (ending.endsWith('\r')) refuseAppend(shown, 'its lines end in a lone carriage return', 'load it and save it anew');
  return records[0] && { cells: records[0], lineEnd: ending === '\r\n' ? ending : '\n' };
}

/** The columns in the order of the existing data. Without a header, only their number can be checked. */
function columnsToAppend(
  columns: readonly WrittenColumn[],
  { cells }: FirstRecord,
  header: boolean,
  { shown, isSingleFile }: ExistingData,
): readonly WrittenColumn[] {
  const aligned = alignColumns(columns, cells);
  if (header) return aligned ?? refuseColumns(shown, cells, columns);
  if (aligned && !isSingleFile) refuseAppend(shown, 'its files start with a header', 'add: where header="true"');
  if (cells.length !== columns.length) {
    refuseAppend(shown, `it has ${cells.length} columns, but the table has ${columns.length}`);
  }
  return aligned ?? columns;
}

export async function saveCsv(
  input: SinkInput,
  config: DataSinkConfig<typeof csvSharedParams & typeof csvSaveParams>,
  context: SourceContext,
): Promise<SaveReport> {
  const { header } = config.params;
  const style = csvStyle(config.params);
  const options = await textOptions(config, FILE_NAME);
  const write: FileFormat['write'] = async (layout, existing) => {
    const sample = existing && (await sampleText(existing, options));
    const first = sample && (await firstRecord(sample.text, style, existing.shown));
    const columns = first ? columnsToAppend(layout.columns, first, header, existing) : layout.columns;
    const continued = continuedFile(existing, sample);
    const names = columns.map(({ name }) => name);
    const format: CsvWrite = {
      kind: 'csv',
      header: header && !(continued && first) ? csvLine(names, style) : undefined,
      style,
      datetimes: options.datetimes,
      lineEnd: first?.lineEnd ?? '\n',
      compression: options.gzip ? 'gzip' : 'none',
    };
    const lineOf = csvRowWriter(input.columns, columns, style, options.datetimes);
    return writeText(input, { write: { ...layout, columns, format }, lineOf, options, continued }, context);
  };
  const partSuffix = options.gzip ? '.csv.gz' : '.csv';
  return saveFiles(input, config, context, { name: 'csv', fileName: FILE_NAME, partSuffix, refusal, write });
}
