// NebulaGraph's values as cells, with the types and the texts of the Spark connector.

import { BIGINT, BOOLEAN, type DataType, DOUBLE, fail, STRING, toText, type Value } from '../../../plugin/index.js';
import { baseOf } from '../schema.js';
import {
  type Coordinate,
  directed,
  edgesOf,
  entriesOf,
  verticesOf,
  type WireDate,
  type WireDuration,
  type WireEdge,
  type WireGeography,
  type WireMap,
  type WireTime,
  type WireValue,
  type WireVertex,
} from '../wire/values.js';

/** The kinds of NULL that stand for a fault. The others are the plain one and that of an absent property. */
const FAULTY_NULLS = new Map([
  [1, 'NaN'],
  [2, 'BAD_DATA'],
  [3, 'BAD_TYPE'],
  [4, 'ERR_OVERFLOW'],
  [6, 'DIV_BY_ZERO'],
  [7, 'OUT_OF_RANGE'],
]);

export function columnTypeOf(propertyType: string): DataType {
  const base = baseOf(propertyType);
  if (/^(?:int\d*|timestamp)$/.test(base)) return BIGINT;
  if (base === 'float' || base === 'double') return DOUBLE;
  return base === 'bool' ? BOOLEAN : STRING;
}

const padded = (value: number | bigint, width: number): string => `${value}`.padStart(width, '0');

const dateText = ({ year, month, day }: WireDate): string =>
  `${year < 0 ? '-' : ''}${padded(Math.abs(year), 4)}-${padded(month, 2)}-${padded(day, 2)}`;

const timeText = ({ hour, minute, sec, microsec }: WireTime): string =>
  `${padded(hour, 2)}:${padded(minute, 2)}:${padded(sec, 2)}.${padded(microsec, 6)}`;

function durationText({ months, seconds, microseconds }: WireDuration): string {
  const total = seconds * 1_000_000n + BigInt(microseconds);
  const size = total < 0n ? -total : total;
  return `P${months}MT${total < 0n ? '-' : ''}${size / 1_000_000n}.${padded(size % 1_000_000n, 6)}000S`;
}

function geographyText({ ptVal, lsVal, pgVal }: WireGeography): string {
  const ring = (points: readonly Coordinate[]): string => `(${points.map(({ x, y }) => `${x} ${y}`).join(', ')})`;
  if (ptVal) return `POINT${ring([ptVal.coord])}`;
  return lsVal ? `LINESTRING${ring(lsVal.coordList)}` : `POLYGON(${pgVal?.coordListList.map(ring).join(', ')})`;
}

const objectJson = (members: readonly (readonly [string, string])[]): string =>
  `{${members.map(([key, json]) => `${JSON.stringify(key)}:${json}`).join(',')}}`;

/** Sorted, since the server's maps have no order. */
const sortedJson = (members: [string, string][]): string => objectJson(members.sort(([a], [b]) => (a < b ? -1 : 1)));

const mapJson = (map: WireMap): string => sortedJson(entriesOf(map).map(([key, value]) => [key, jsonOf(value)]));

const vertexJson = ({ vid, tags }: WireVertex): string =>
  `{"id":${jsonOf(vid)},"tags":${sortedJson(tags.map(({ name, props }) => [name, mapJson(props)]))}}`;

function edgeJson(edge: WireEdge): string {
  const { name, src, dst, ranking, props } = directed(edge);
  return `{"type":${JSON.stringify(name)},"src":${jsonOf(src)},"dst":${jsonOf(dst)},"rank":${ranking},"properties":${mapJson(props)}}`;
}

function nestedJson({ lVal, uVal, mVal, vVal, eVal, pVal, gVal }: WireValue): string | null {
  const list = lVal ?? uVal;
  if (list) return `[${list.values.map(jsonOf).join(',')}]`;
  if (mVal) return mapJson(mVal.kvs);
  if (vVal) return vertexJson(vVal);
  if (eVal) return edgeJson(eVal);
  if (pVal) return `{"vertices":[${verticesOf(pVal).map(vertexJson)}],"edges":[${edgesOf(pVal).map(edgeJson)}]}`;
  return gVal && fail('not-supported', 'the query gives a table inside a cell');
}

function jsonOf(value: WireValue): string {
  const nested = nestedJson(value);
  if (nested !== null) return nested;
  const plain = plainCell(value);
  if (typeof plain === 'number') return Number.isFinite(plain) ? `${toText(plain, DOUBLE)}` : `"${plain}"`;
  return typeof plain === 'string' ? JSON.stringify(plain) : `${plain}`;
}

/** A value as it is: null, a boolean, a bigint, a number, or else a text. */
export function plainCell(value: WireValue): boolean | bigint | number | string | null {
  const scalar = value.sVal ?? value.iVal ?? value.fVal ?? value.bVal;
  if (scalar !== null) return scalar;
  if (value.nVal !== null) {
    const fault = FAULTY_NULLS.get(value.nVal);
    return fault
      ? fail('query-failed', `NebulaGraph gave ${fault} in place of a value`, {
          hint: 'check the expressions of the query',
        })
      : null;
  }
  if (value.dVal) return dateText(value.dVal);
  if (value.tVal) return timeText(value.tVal);
  if (value.dtVal) return `${dateText(value.dtVal)}T${timeText(value.dtVal)}`;
  if (value.duVal) return durationText(value.duVal);
  return value.ggVal ? geographyText(value.ggVal) : nestedJson(value);
}

export function cellOf(value: WireValue | undefined, type: DataType): Value {
  const cell = value ? plainCell(value) : null;
  if (cell === null) return null;
  if (type.kind === 'string') return typeof cell === 'number' ? toText(cell, DOUBLE) : `${cell}`;
  if (type.kind === 'double' && typeof cell === 'bigint') return Number(cell);
  if (typeof cell === (type.kind === 'double' ? 'number' : type.kind)) return cell;
  return fail('type-mismatch', `NebulaGraph gave a value that is not a ${type}`, {
    hint: 'if the schema has changed, load again',
  });
}
