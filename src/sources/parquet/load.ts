import {
  type DataSourceConfig,
  type FileScan,
  fail,
  type Params,
  type ParquetFooter,
  type Schema,
  type SourceContext,
  sameName,
  type Table,
  tableFromCells,
} from '../../plugin/index.js';
import { type FileSet, findFiles, trackFiles } from '../files/file-set.js';
import { listingParams, refuseUnsupportedOptions, schemaParams } from '../files/load-params.js';
import { withPartitionColumns } from '../files/partitions.js';
import { mergeFields, unreadableField } from './schema-merge.js';

export const parquetLoadParams = {
  ...schemaParams,
  ...listingParams,
  mergeSchema: {
    type: 'boolean',
    default: true,
    only: 'load',
    description: 'Gives the table the columns of all files. False takes those of the first.',
  },
} as const satisfies Params;

function storedColumns(set: FileSet, footers: readonly ParquetFooter[], mergeSchema: boolean): Schema {
  const isHidden = (name: string): boolean => set.partitionColumns.some((column) => sameName(column.name, name));
  const first = footers[0]?.fields ?? [];
  let columns = set.declared ?? first;
  for (const [index, footer] of footers.entries()) {
    if (footer.fields === footers[index - 1]?.fields) continue;
    const fields = footer.fields.filter(({ name }) => !isHidden(name));
    const outcome = set.declared || !mergeSchema ? unreadableField(columns, fields) : mergeFields(columns, fields);
    if (!outcome) continue;
    if ('fields' in outcome) {
      columns = outcome.fields;
      continue;
    }
    const { known, found } = outcome;
    const origin = set.declared ? 'the schema' : 'an earlier file';
    fail('type-mismatch', `${set.files[index]?.path}: ${found.name} is ${found.type}, but ${known.type} in ${origin}`, {
      hint: set.declared ? 'load it with its own type, and cast it in a select' : 'load the files apart, and cast',
    });
  }
  return columns;
}

export async function loadParquet(
  { path, params, options }: DataSourceConfig<typeof parquetLoadParams>,
  context: SourceContext,
): Promise<Table> {
  refuseUnsupportedOptions(options);
  const set = await findFiles(path, params, context);
  // As in Spark, a file of no bytes holds no rows.
  const files = set.files.filter(({ size }) => size > 0);
  const { partitionColumns, declared } = set;
  if (files.length === 0) {
    if (!declared) fail('malformed-record', `${set.files[0]?.path} is empty, and so no Parquet file`);
    return tableFromCells(withPartitionColumns(declared, partitionColumns), []);
  }
  const engine = await context.fileEngine();
  const footers = await engine.describeParquet(
    files.map((file) => file.path),
    context.signal,
  );
  const columns = withPartitionColumns(storedColumns({ ...set, files }, footers, params.mergeSchema), partitionColumns);
  const nanosecond = [...new Set(footers.flatMap((footer) => footer.nanosecondFields))];
  if (nanosecond.length > 0) context.warn(`nanosecond timestamps are cut to microseconds: ${nanosecond.join(', ')}`);

  const currentPaths = trackFiles(files, context);
  const scan = async (): Promise<FileScan> => ({
    partitionColumns,
    files: (await currentPaths()).map((current, index) => ({
      path: current,
      layout: { format: 'parquet', fields: footers[index]?.fields ?? [] },
      partition: files[index]?.partition ?? [],
    })),
  });
  return {
    columns,
    rowCount: footers.reduce((sum, { rowCount }) => sum + rowCount, 0),
    files: scan,
    async *read(request) {
      yield* engine.read(await scan(), request);
    },
  };
}
