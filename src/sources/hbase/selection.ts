import { fail } from '../../plugin/index.js';
import { type ByteText, columnBytes } from './client/cells.js';
import type { TableName } from './client/regions.js';
import type { Scan } from './client/scanner.js';
import { checkFamilies } from './open-table.js';
import { asInt32, type Config, listIn } from './settings.js';

export interface Selection {
  readonly scan: Scan;
  /** The cells that the option `columns` lists, if it is given. */
  readonly listed: readonly ByteText[] | undefined;
}

/** The cells that the options `family` and `columns` choose, among a table's families. */
export function selectCells(table: TableName, families: readonly string[], params: Config['params']): Selection {
  const sizes = { rows: asInt32(params.scanRows), replyBytes: asInt32(params.scanBytes) };
  const chosen = params.family ? [params.family] : families;
  checkFamilies(table, families, chosen);
  if (params.columns === undefined)
    return { scan: { ...sizes, columns: params.family ? [{ family: params.family }] : [] }, listed: undefined };

  const cells = listIn(params.columns).map((name) => {
    const colon = name.indexOf(':');
    const prefix = name.slice(0, Math.max(0, colon));
    if (prefix && (!params.family || prefix === params.family))
      return { family: prefix, qualifier: name.slice(colon + 1) };
    const [family, another] = chosen;
    if (family === undefined || another !== undefined) {
      fail('invalid-option', `${name} in columns needs its family, as in ${family}:${name}`, {
        hint: `the families are ${families.join(', ')}`,
      });
    }
    return { family, qualifier: name };
  });
  if (cells.length === 0) fail('invalid-option', 'the option columns lists no column');
  const used = new Set(cells.map(({ family }) => family));
  checkFamilies(table, families, used);
  const columns = [...used].map((family) => ({
    family,
    qualifiers: cells.flatMap((cell) => (cell.family === family ? [cell.qualifier] : [])),
  }));
  return { scan: { ...sizes, columns }, listed: cells.map(({ family, qualifier }) => columnBytes(family, qualifier)) };
}
