// The two shapes of a loaded table.

import { BIGINT, fail, type Row, type Schema, STRING, sameName, toJson, type Value } from '../../plugin/index.js';
import { byColumn, type CellTypes, readCell, type StoredColumn } from './cell-reading.js';
import { CellCursor, keyOf, type StoredRow, shownBytes } from './client/cells.js';
import type { Config } from './settings.js';

export interface Layout {
  /** The row key comes first. */
  readonly columns: Schema;
  /** Makes the function that gives a row's cells for `wanted`, which holds more than the row key. */
  reader(wanted: Schema): (row: StoredRow) => Row;
}

const JSON_STYLE = { nullFields: 'keep' } as const;
const SUFFIX_HINT = 'choose another tsSuffix, or tsSuffix="" for no timestamps';

/** Byzer's shape: `rowkey`, and all the cells with their timestamps as one JSON object. */
export function contentLayout(types: CellTypes, { tsSuffix = '_ts' }: Config['params']): Layout {
  const memberOf = byColumn((bytes) => {
    const column = types.column(bytes);
    const name = `${column.family}:${column.qualifier}`;
    const [label, timeLabel] = [`${JSON.stringify(name)}:`, tsSuffix && `,${JSON.stringify(name + tsSuffix)}:`];
    return { column, name, label, timeLabel, mayClash: tsSuffix !== '' && name.endsWith(tsSuffix) };
  });

  function checkNames(row: StoredRow): void {
    const names = new Set<string>();
    for (const cell = new CellCursor(row); cell.next(); ) names.add(memberOf(cell).name);
    const clash = [...names].find((name) => names.has(name + tsSuffix));
    if (clash === undefined) return;
    const message = `in the row ${shownBytes(keyOf(row))}, ${clash + tsSuffix} is both a cell and the timestamp of ${clash}`;
    fail('ambiguous-column', message, { hint: SUFFIX_HINT });
  }

  let [lastTime, lastTimeText] = [0n, '0'];
  function content(row: StoredRow): string {
    let [json, mayClash] = ['', false];
    for (const cell = new CellCursor(row); cell.next(); ) {
      const member = memberOf(cell);
      mayClash ||= member.mayClash;
      const value = readCell(cell, member.column);
      json += (json ? ',' : '{') + member.label + toJson(value, member.column.type, JSON_STYLE);
      if (!member.timeLabel) continue;
      const time = cell.timestamp;
      if (time !== lastTime) [lastTime, lastTimeText] = [time, String(time)];
      json += member.timeLabel + lastTimeText;
    }
    if (mayClash) checkNames(row);
    return `${json}}`;
  }

  return {
    columns: [
      { name: 'rowkey', type: types.key.type },
      { name: 'content', type: STRING },
    ],
    reader: (wanted) => (wanted.length === 1 ? (row) => [content(row)] : (row) => [types.readKey(row), content(row)]),
  };
}

/** A column for each of `stored`. Its name has the family in front, unless there is only one to choose from. */
export function expandedLayout(
  types: CellTypes,
  { rowkey, family, tsSuffix }: Config['params'],
  stored: readonly StoredColumn[],
  families: readonly string[],
  onNewColumn: () => void,
): Layout {
  // Without the option `family`, a save takes what precedes a colon for the family.
  const isBare = (qualifier: string): boolean =>
    Boolean(family) || (families.length === 1 && /^[^:]+$/.test(qualifier));
  const named = new Map(
    stored.map((column) => [
      column.bytes,
      { column, name: isBare(column.qualifier) ? column.qualifier : `${column.family}:${column.qualifier}` },
    ]),
  );
  const fields = [...named.values()].flatMap(({ column, name }) => [
    { name, type: column.type },
    ...(tsSuffix ? [{ name: name + tsSuffix, type: BIGINT }] : []),
  ]);
  const seen = new Set<string>();
  for (const { name } of fields) {
    if (sameName(name, rowkey))
      fail('ambiguous-column', `${name} is both a qualifier and the name of the row key`, {
        hint: 'give the row key another name with rowkey="…"',
      });
    if (seen.size === seen.add(name).size)
      fail('ambiguous-column', `${name} is both a qualifier and the name of a timestamp`, { hint: SUFFIX_HINT });
  }

  function reader(wanted: Schema): (row: StoredRow) => Row {
    const positions = new Map(wanted.map(({ name }, position) => [name, position]));
    const hasKey = positions.has(rowkey);
    const placeOf = byColumn((bytes) => {
      const { column, name } = named.get(bytes) ?? {};
      if (!column || name === undefined) return onNewColumn();
      return { column, value: positions.get(name), time: tsSuffix ? positions.get(name + tsSuffix) : undefined };
    });
    const empty: Value[] = wanted.map(() => null);
    return (row) => {
      const cells = empty.slice();
      if (hasKey) cells[0] = types.readKey(row);
      for (const cell = new CellCursor(row); cell.next(); ) {
        const place = placeOf(cell);
        if (!place) continue;
        if (place.value !== undefined) cells[place.value] = readCell(cell, place.column);
        if (place.time !== undefined) cells[place.time] = cell.timestamp;
      }
      return cells;
    };
  }
  return { columns: [{ name: rowkey, type: types.key.type }, ...fields], reader };
}
